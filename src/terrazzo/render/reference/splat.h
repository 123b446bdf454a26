// The part of the reference projection that splats of every shape share: the centre, the opacity and the SH colour.
#pragma once

#include <optional>

#include "terrazzo/render/reference/primitive.h"

namespace terrazzo::reference {

// A projected splat, without its shape.
struct SeenSplat {
  Vec3d center;  // in the camera's frame
  Vec2d pixel;
  double opacity;
  SplatFragment fragment;  // project() sets its colour and id, and place() where it lies
  Vec3d planePoint{0};
  Vec3d planeNormal{0};
};

class SplatProjector {
 public:
  explicit SplatProjector(const Placement& placement);

  // Returns nothing if a cutout removes the splat, or if it is not beyond the near plane.
  std::optional<SeenSplat> project(const Vec3d& position, float opacityLogit, std::span<const Vec3> sh) const;

  // Finds the plane of splat `index`. `extent` maps the unit ball to the ellipsoid that holds the splat, and `normal`
  // is that of its own plane.
  void place(size_t index, const Mat3d& extent, const Vec3d& normal, SeenSplat& splat) const;

  // Returns the ray to a point, as long as one unit of depth.
  Vec3d rayTo(const Vec3d& point) const;

  // `shapeAt` takes a pixel's offset from the splat's centre, within `reach`, and returns the factor on the opacity.
  Primitive primitiveOf(const SeenSplat& splat, Vec2d reach, std::function<double(const Vec2d&)> shapeAt) const;

 private:
  const Placement& placement_;
  Mat3d shFromCamera_;
  CutoutTest cutouts_;
};

}  // namespace terrazzo::reference
