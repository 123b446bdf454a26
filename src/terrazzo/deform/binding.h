// Ties a model to a proxy without training, as in "UniMGS: Unifying Mesh and 3D Gaussian Splatting with Single-Pass
// Rasterization and Proxy-Based Deformation".
#pragma once

#include <memory>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/core/progress.h"
#include "terrazzo/deform/proxy.h"
#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

// What is bound is an element: a splat, a point, or a vertex of a mesh.
size_t elementCount(const Model& model);
Vec3 elementCenter(const Model& model, size_t element);

struct Influence {
  uint32_t vertex;  // of the proxy
  float weight;
};

// It never changes once it is shared.
class Binding {
 public:
  static constexpr size_t kMostPointsEach = 8;

  // Throws Error unless each element has equally many points, from 1 to kMostPointsEach, and all lie on the proxy.
  Binding(SharedModel model, std::shared_ptr<const Proxy> proxy, std::vector<SurfacePoint> points);

  const SharedModel& model() const { return model_; }
  const Proxy& proxy() const { return *proxy_; }
  const std::shared_ptr<const Proxy>& sharedProxy() const { return proxy_; }
  const std::vector<SurfacePoint>& points() const { return points_; }
  size_t pointsEach() const { return pointsEach_; }

  // Fills `influences` with the vertices that move an element, rising. Their weights add up to 1.
  void findInfluences(size_t element, std::vector<Influence>& influences) const;

  // From the mean of an element's points to its centre, at rest.
  Vec3d offsetOf(size_t element, std::span<const Influence> influences) const;

 private:
  SharedModel model_;
  std::shared_ptr<const Proxy> proxy_;
  std::vector<SurfacePoint> points_;
  size_t pointsEach_;
};

enum class BindBy {
  Corners,  // the eight of a Gaussian's box, or the three of a triangle splat
  Center,
};

struct BindOptions {
  BindBy by = BindBy::Corners;
  std::vector<Camera> cameras;  // that the model was trained with; without any, rays come from all around
  ProgressListener progress;
};

// The model and the proxy are in one frame. Throws Error if the model is not valid.
Binding bindModel(SharedModel model, std::shared_ptr<const Proxy> proxy, const BindOptions& options = {});

// For a mesh whose vertices are those of the proxy from `firstVertex` on.
Binding bindOwnVertices(SharedModel mesh, std::shared_ptr<const Proxy> proxy, uint32_t firstVertex);

}  // namespace terrazzo
