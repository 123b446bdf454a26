// Small models whose pictures can be worked out by hand, and the camera that they are made for.
#pragma once

#include <array>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/model/model.h"

namespace terrazzo::test {

inline constexpr Vec3 kRed{1, 0, 0};
inline constexpr Vec3 kGreen{0, 1, 0};
inline constexpr Vec3 kBlue{0, 0, 1};
inline constexpr Vec3 kWhite{1, 1, 1};

// At the origin, looking along +Z, with a focal length of 64 and a near plane of 0.01. At depth 4 a pixel is 1/16
// unit wide. At the default size the axis goes through the centre of pixel (16, 16).
Camera frontCamera(int width = 33, int height = 33);

// The point at `depth` that frontCamera() shows at (x, y). Exact for eighths of a pixel and depths of a few bits.
Vec3 pointAt(double x, double y, double depth);

Mat4d translation(const Vec3d& offset);
Mat4d scaling(const Vec3d& factors);
Mat4d rotation(double degrees, const Vec3d& axis);

struct Splat {
  Vec3 position{0, 0, 4};
  Vec3 sigma{0.125F};  // two pixels at depth 4
  Vec3 color{1};
  float opacity = 0.5F;
  Quat rotation{1, 0, 0, 0};
};

// Coefficients above degree 0 are zero.
Gaussians gaussiansOf(const std::vector<Splat>& splats, int shDegree = 0);

// A splat so wide that its alpha is `opacity` all over frontCamera()'s picture.
Splat veil(float depth, const Vec3& color, float opacity);

// A veil of no thickness.
Splat sheet(float depth, const Vec3& color, float opacity);

// Opaque flat splats on the plane y = 0, `spacing` apart and as wide, out to `reach` from the origin along x and z.
std::vector<Splat> floorOfSplats(float spacing, float reach, const Vec3& color);

// A cube that stands on the plane y = 0 at the origin, with faces that turn outwards.
Mesh standingCube(float side);

// Corners go top-left, top-right, bottom-right, bottom-left as seen from the front, with uvs from (0, 0) to (1, 1).
Mesh quad(const std::array<Vec3, 4>& corners);

// A quad that faces frontCamera(), between two corners given in pixels.
Mesh rectangle(const Vec2d& topLeft, const Vec2d& bottomRight, double depth);

// A rectangle that more than fills frontCamera()'s picture.
Mesh wall(double depth);

// The part of the unit sphere within `degrees` of +Y, facing outwards, with normals and uvs. 90 gives a bowl.
Mesh sphereCap(double degrees, unsigned rings, unsigned segments);

// Two-sided and drawn in exactly this colour; blended if alpha is under 1.
Mesh painted(Mesh mesh, const Vec3& color, float alpha = 1);

// RGBA texels, in rows from the top.
Texture textureOf(int width, int height, const std::vector<glm::u8vec4>& texels);

}  // namespace terrazzo::test
