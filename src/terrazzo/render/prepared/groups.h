// Groups of sixteen primitives, which are culled and projected together, and their bounding spheres.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "terrazzo/core/maths.h"
#include "terrazzo/render/prepared/lanes.h"

namespace terrazzo {

inline Vec3 inLane(const Vec3Lanes& lanes, size_t lane) { return {lanes[0][lane], lanes[1][lane], lanes[2][lane]}; }

constexpr size_t groupsFor(size_t count) { return (count + kLanes - 1) / kLanes; }

// A hierarchy of bounding spheres. Level 0 has one for each group of a model, and each sphere of a higher level
// encloses sixteen of the level below.
class GroupBounds {
 public:
  struct Spheres {
    Vec3Lanes center;
    FloatLanes radius;
  };

  GroupBounds() : GroupBounds(0) {}
  explicit GroupBounds(size_t groups) : levels_{{groups, std::vector<Spheres>(groupsFor(groups))}} {}

  // Each of `balls` is a centre and a radius. Threads may set different groups at once.
  void enclose(size_t group, std::span<const Vec4d> balls) { levels_[0].enclose(group, balls); }

  void set(size_t group, const Vec3& center, double radius) { levels_[0].set(group, center, radius); }

  // Builds the higher levels. Call it only when all groups are set, and will not change again.
  void addLevels();

  size_t levels() const { return levels_.size(); }
  size_t size(size_t level = 0) const { return levels_[level].size; }
  std::span<const Spheres> spheres(size_t level = 0) const { return levels_[level].spheres; }
  Vec4 ballOf(size_t group) const { return levels_[0].ballOf(group); }

 private:
  struct Level {
    size_t size;
    std::vector<Spheres> spheres;

    void enclose(size_t index, std::span<const Vec4d> balls);
    void set(size_t index, const Vec3& center, double radius);
    Vec4 ballOf(size_t index) const;
  };

  std::vector<Level> levels_;
};

}  // namespace terrazzo
