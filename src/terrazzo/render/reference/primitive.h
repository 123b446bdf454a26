// The reference back end's primitives and fragments, and the functions that project each kind of model into them.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "terrazzo/core/optics.h"
#include "terrazzo/render/backend/pass.h"
#include "terrazzo/render/prepared/derived_cache.h"
#include "terrazzo/render/prepared/pixel.h"

namespace terrazzo::reference {

// The order in which fragments at equal depth are blended.
enum class Precedence { SeeThroughMesh, DepthBuffer, OpaqueMesh };

// What a triangle, or the depth buffer, gives to one pixel.
struct Fragment {
  std::array<double, kSamples> depths{};  // 0 at a sample that it does not cover
  double centerDepth = 0;
  Precedence precedence = Precedence::OpaqueMesh;
  Vec3d color{0};  // sRGB-encoded
  double alpha = 0;
  Vec3d normal{0};  // in the camera's frame
  uint32_t id = 0;
};

// What a splat gives to one pixel.
struct SplatFragment {
  double centerDepth = 0;  // which orders the splats
  double depth = 0;        // at which the pixel's ray meets its plane
  double deviation = 0;    // along that ray
  double nearest = 0;      // all of it lies between these two depths
  double farthest = 0;
  Vec3d color{0};
  double alpha = 0;
  Vec3d normal{0};
  uint32_t id = 0;
};

struct PixelFragments {
  std::vector<SplatFragment> splats;
  std::vector<Fragment> meshes;
};

// A projected primitive: its bounding rectangle, and a function that adds its fragments for a pixel.
struct Primitive {
  Vec2d min;
  Vec2d max;
  std::function<void(int x, int y, PixelFragments& fragments)> addFragments;
};

// An instance as one camera sees it. It must outlive its primitives.
struct Placement {
  const Instance& instance;
  const Pass& pass;
  const Optics& optics;
  DerivedCache& derived;
  Mat4d cameraFromModel;
  double nearPlane;
};

void addPrimitives(const Gaussians& gaussians, const Placement& placement, std::vector<Primitive>& primitives);
void addPrimitives(const TriangleSplats& splats, const Placement& placement, std::vector<Primitive>& primitives);
void addPrimitives(const Anchors& anchors, const Placement& placement, std::vector<Primitive>& primitives);
void addPrimitives(const PointCloud& cloud, const Placement& placement, std::vector<Primitive>& primitives);
void addPrimitives(const Mesh& mesh, const Placement& placement, std::vector<Primitive>& primitives);

}  // namespace terrazzo::reference
