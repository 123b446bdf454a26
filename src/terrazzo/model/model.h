// A model of any kind, and an instance, which places a model in the world.
#pragma once

#include <memory>
#include <variant>

#include "terrazzo/model/anchors.h"
#include "terrazzo/model/gaussians.h"
#include "terrazzo/model/mesh.h"
#include "terrazzo/model/point_cloud.h"
#include "terrazzo/model/style.h"
#include "terrazzo/model/triangle_splats.h"

namespace terrazzo {

// The closed set of things that can be drawn.
using Model = std::variant<Gaussians, Mesh, PointCloud, TriangleSplats, Anchors>;

// The kinds that have an opacity and SH for each primitive.
template <class Kind>
concept Splats = std::is_same_v<Kind, Gaussians> || std::is_same_v<Kind, TriangleSplats>;

// A shared model never changes, so instances and renderers can hold on to it and to what they derive from it.
using SharedModel = std::shared_ptr<const Model>;

template <class Kind>
SharedModel share(Kind model) {
  return std::make_shared<const Model>(std::move(model));
}

class Deformation;
class SplatMask;
struct SurfaceBinding;

// A model with its placement and appearance.
struct Instance {
  SharedModel model;
  Mat4d worldFromModel{1};  // any affine map
  float opacity = 1;        // multiplies the alpha of every fragment
  uint32_t id = 1;          // what the id layer shows; 0 is the background
  Style style;
  std::shared_ptr<const Deformation> deformation;  // may be null; applied before the matrix and the style
  std::shared_ptr<const SurfaceBinding> surface;   // may be null; a scene sets it from SceneObject::surface
  std::shared_ptr<const SplatMask> mask;           // may be null; a scene sets it from SceneObject::subset
};

// Throws Error if the arrays of `model` disagree in length, or an index is out of range.
void validate(const Model& model);

}  // namespace terrazzo
