// Rays and closest points on triangles.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

struct SurfacePoint {
  uint32_t face = 0;
  Vec2 shares{0};  // the barycentric weights of the face's second and third corner

  Vec3 weights() const { return {1 - shares.x - shares.y, shares.x, shares.y}; }
  bool operator==(const SurfacePoint&) const = default;
};

// Faces are two-sided, and those without area are ignored. Queries are thread-safe.
class RayCaster {
 public:
  struct Hit {
    SurfacePoint point;
    Vec3 position;
    Vec3 normal;  // of unit length, on the face's front
  };

  // Copies both arrays.
  RayCaster(std::span<const Vec3> positions, std::span<const Triangle> triangles);
  ~RayCaster();

  // Returns the first hit on the segment from `origin` to origin + reach * direction.
  std::optional<Hit> firstHit(const Vec3& origin, const Vec3& direction, float reach = kInfinity) const;

  // Returns the closest point within `radius`. A tie goes to the face with the lowest index.
  std::optional<Hit> closestTo(const Vec3& point, float radius = kInfinity) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace terrazzo
