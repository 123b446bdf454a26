// Primitives are culled and projected sixteen at a time.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "terrazzo/core/maths.h"
#include "terrazzo/render/cpu/lanes.h"

namespace terrazzo::cpu {

constexpr size_t groupsFor(size_t count) { return (count + kLanes - 1) / kLanes; }

// A sphere around each group of a model.
class GroupBounds {
 public:
  struct Spheres {
    Vec3Lanes center;
    FloatLanes radius;
  };

  GroupBounds() = default;
  explicit GroupBounds(size_t groups) : groups_(groups), spheres_(groupsFor(groups)) {}

  // Each of `balls` is a centre and a radius. Threads may set different groups at once.
  void enclose(size_t group, std::span<const Vec4d> balls);

  void set(size_t group, const Vec3& center, double radius);

  size_t size() const { return groups_; }
  std::span<const Spheres> spheres() const { return spheres_; }

 private:
  size_t groups_ = 0;
  std::vector<Spheres> spheres_;
};

}  // namespace terrazzo::cpu
