// Follows single rays through placed models. docs/reference/sensors.md defines what a ray hits.
#pragma once

#include <functional>
#include <span>

#include "terrazzo/core/progress.h"
#include "terrazzo/scene/sensors/ray_target.h"

namespace terrazzo::sensors {

// What is nearer than `min` does not stop a ray, and a hit beyond `max` is a miss.
struct Range {
  double min = 0;
  double max = kInfinity;
};

struct Hit {
  Fragment fragment;  // at which transmittance falls to a half; its target is the index of the instance
  Vec3 normal;        // zero unless it was asked for
};

// Making one costs nothing in proportion to a model that has been traced before, unless it is deformed.
class Tracer {
 public:
  explicit Tracer(std::span<const Instance> instances);

  const RayTarget& target(size_t instance) const { return targets_[instance]; }

  // The ray's direction has unit length. Each thread brings its own `scratch`.
  std::optional<Hit> trace(const Ray& ray, const Range& range, bool withNormal, Fragments& scratch) const;

 private:
  // The targets of one kind, under one hierarchy.
  struct Group {
    std::vector<uint32_t> members;
    Vec3d origin{0};  // of its boxes, so that floats hold a scene that is far out
    std::optional<BoxBvh> boxes;
  };

  Group groupOf(bool meshes) const;
  void gather(const Group& group, const Ray& ray, Fragments& fragments) const;

  std::vector<RayTarget> targets_;
  Group meshes_;
  Group splats_;
};

// Calls `visit` for each index below `count`, on all threads.
void forEachRay(size_t count, const ProgressListener& listener,
                const std::function<void(size_t index, Fragments& scratch)>& visit);

}  // namespace terrazzo::sensors
