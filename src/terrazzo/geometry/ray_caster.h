// Rays and closest points on triangles. Embree does the work, and its headers stay in ray_caster.cpp.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

struct SurfacePoint {
  uint32_t face = 0;
  Vec2 shares{0};  // of the face's second and third corner

  Vec3 weights() const { return {1 - shares.x - shares.y, shares.x, shares.y}; }
  bool operator==(const SurfacePoint&) const = default;
};

// Faces have two sides, and those without area are left out. Safe from any number of threads.
class RayCaster {
 public:
  struct Hit {
    SurfacePoint point;
    Vec3 position;
    Vec3 normal;  // of unit length, on the face's front
  };

  // Keeps a copy of both.
  RayCaster(std::span<const Vec3> positions, std::span<const Triangle> triangles);
  ~RayCaster();

  // The first on the way from `origin` to origin + reach * direction.
  std::optional<Hit> firstHit(const Vec3& origin, const Vec3& direction, float reach = kInfinity) const;

  // Of faces that are equally near, the first.
  std::optional<Hit> closestTo(const Vec3& point, float radius = kInfinity) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace terrazzo
