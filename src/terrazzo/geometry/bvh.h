// Bounding volume hierarchies over triangles and over boxes. Embree does the work, and its headers stay in bvh.cpp.
// Queries are thread-safe, and one may be made from inside another.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "terrazzo/geometry/triangles.h"

struct RTCSceneTy;

namespace terrazzo {

// The points origin + along * direction, for `along` between `from` and `to`.
struct RaySegment {
  Vec3 origin;
  Vec3 direction;
  float from;
  float to;
};

class Bvh {
 public:
  // Holds all its primitives, and is empty if there are none.
  Box bounds() const;

 protected:
  Bvh();

  std::unique_ptr<RTCSceneTy, void (*)(RTCSceneTy*)> scene_;
};

// Faces are two-sided, and those without area are ignored.
class TriangleBvh : public Bvh {
 public:
  struct Crossing {
    uint32_t face;
    Vec2 shares;  // the barycentric weights of the face's second and third corner
    float along;
  };
  using Filter = std::function<bool(const Crossing&)>;

  // Copies both arrays.
  TriangleBvh(std::span<const Vec3> positions, std::span<const Triangle> triangles);

  Corners cornersOf(uint32_t face) const;

  // Returns the first crossing at which `stops` is true, or any first one without it. It is asked about every crossing
  // before that one and perhaps some behind, in no fixed order.
  std::optional<Crossing> first(const RaySegment& segment, const Filter& stops = {}) const;

  // Visits every face within `radius` of the point, and perhaps others. `visit` returns the radius to go on with.
  void forEachNear(const Vec3& point, float radius, const std::function<float(uint32_t face)>& visit) const;

 private:
  std::vector<Vec3> positions_;
  std::vector<Triangle> triangles_;
};

class BoxBvh : public Bvh {
 public:
  using Visit = std::function<float(uint32_t index)>;

  // Calls `boxOf` from several threads. Boxes that are empty or not finite are ignored.
  BoxBvh(size_t count, const std::function<Box(size_t index)>& boxOf);

  // Visits the boxes that the segment meets, roughly from near to far. `visit` returns where the segment now ends.
  void forEachAlong(const RaySegment& segment, const Visit& visit) const;
};

}  // namespace terrazzo
