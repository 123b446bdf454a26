// The reference back end's primitives and fragments, and the functions that project each kind of model into them.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "terrazzo/core/optics.h"
#include "terrazzo/render/backend/pass.h"
#include "terrazzo/render/prepared/derived_cache.h"

namespace terrazzo::reference {

// The order in which fragments at equal depth are blended.
enum class Precedence { Splat, SeeThroughMesh, DepthBuffer, OpaqueMesh };

struct Fragment {
  unsigned samples = 0;  // one bit for each sample that it belongs to
  double depth = 0;
  Precedence precedence = Precedence::Splat;
  Vec3d color{0};  // sRGB-encoded
  double alpha = 0;
  Vec3d normal{0};  // in the camera's frame
  uint32_t id = 0;
};

// A projected primitive: its bounding rectangle, and a function that adds its fragments for a pixel.
struct Primitive {
  Vec2d min;
  Vec2d max;
  std::function<void(int x, int y, std::vector<Fragment>& fragments)> addFragments;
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
