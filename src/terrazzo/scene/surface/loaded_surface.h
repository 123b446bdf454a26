// The surface of an object, once it is loaded. It binds the splats near it to its planes.
#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <span>

#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/model/asset.h"
#include "terrazzo/model/surface_binding.h"

namespace terrazzo {

class LoadedSurface {
 public:
  // `mesh` lies around `origin` in the object's frame. Without a band, one is measured on the parts.
  LoadedSurface(const Mesh& mesh, const Vec3d& origin, std::optional<double> band, std::span<const Asset::Part> parts);

  double band() const { return band_; }

  // Returns null for a mesh or anchors. A model is bound once, and its binding kept while it lives. It is thread-safe.
  std::shared_ptr<const SurfaceBinding> bindingOf(const SharedModel& model, const Mat4d& objectFromModel) const;

 private:
  using Bindings = std::vector<std::pair<Mat4d, std::shared_ptr<const SurfaceBinding>>>;

  Mat4d meshFrom(const Mat4d& objectFromModel) const;
  double measureBand(std::span<const Asset::Part> parts) const;

  RayCaster caster_;
  Vec3d origin_;
  double band_;
  mutable std::mutex mutex_;
  mutable std::map<std::weak_ptr<const Model>, Bindings, std::owner_less<>> bindings_;
};

}  // namespace terrazzo
