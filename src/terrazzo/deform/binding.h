// Binds a model to a proxy mesh without training, as in "UniMGS: Unifying Mesh and 3D Gaussian Splatting with
// Single-Pass Rasterization and Proxy-Based Deformation".
#pragma once

#include <memory>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/core/progress.h"
#include "terrazzo/deform/proxy.h"
#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

// A binding ties each element to the proxy. An element is a splat, a point, or a vertex of a mesh.
size_t elementCount(const Model& model);
Vec3 elementCenter(const Model& model, size_t element);

struct Influence {
  uint32_t vertex;  // of the proxy
  float weight;
};

// The points on the proxy's surface that each element follows. A binding is immutable once it is shared.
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

  // Fills `influences` with the proxy's vertices that move an element, in ascending order. Their weights add up to 1.
  void findInfluences(size_t element, std::vector<Influence>& influences) const;

  // The vector from the mean of an element's bound points to its centre, at rest.
  Vec3d offsetOf(size_t element, std::span<const Influence> influences) const;

 private:
  SharedModel model_;
  std::shared_ptr<const Proxy> proxy_;
  std::vector<SurfacePoint> points_;
  size_t pointsEach_;
};

enum class BindBy {
  Corners,  // the eight corners of a Gaussian's box, or the three of a triangle splat
  Center,
};

struct BindOptions {
  BindBy by = BindBy::Corners;
  std::vector<Camera> cameras;  // the training cameras; without any, rays come from all around
  ProgressListener progress;
};

// The model and the proxy must be in the same coordinate frame. Throws Error if the model is not valid.
Binding bindModel(SharedModel model, std::shared_ptr<const Proxy> proxy, const BindOptions& options = {});

// Binds a mesh that is part of its own proxy: its vertices are those of the proxy from `firstVertex` on.
Binding bindOwnVertices(SharedModel mesh, std::shared_ptr<const Proxy> proxy, uint32_t firstVertex);

}  // namespace terrazzo
