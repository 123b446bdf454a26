// Remembers the instances that a map or a probe was made from, to tell when it must be made again.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

// It keeps no model in memory.
class DrawnInstances {
 public:
  DrawnInstances() = default;
  explicit DrawnInstances(std::span<const Instance> instances);

  bool are(std::span<const Instance> instances) const;

 private:
  struct Drawn {
    std::weak_ptr<const Model> model;
    Mat4d worldFromModel;
    float opacity;
    Style style;
    std::weak_ptr<const Deformation> deformation;
    std::weak_ptr<const SurfaceBinding> surface;
    std::weak_ptr<const SplatMask> mask;
  };

  std::vector<Drawn> drawn_;
};

}  // namespace terrazzo
