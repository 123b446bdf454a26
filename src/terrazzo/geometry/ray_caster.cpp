#include "terrazzo/geometry/ray_caster.h"

#if TERRAZZO_EMBREE_VERSION == 3
#include <embree3/rtcore.h>
#else
#include <embree4/rtcore.h>
#endif

#include <algorithm>
#include <array>

#include "terrazzo/core/error.h"
#include "terrazzo/geometry/triangles.h"

namespace terrazzo {
namespace {

// Embree takes no coordinate much beyond this.
bool isWithinReach(const Vec3& point) { return glm::all(glm::lessThan(glm::abs(point), Vec3(1e18F))); }

RTCDevice sharedDevice() {
  static RTCDevice device = rtcNewDevice(nullptr);
  if (device == nullptr) throw Error("Embree cannot start on this processor");
  return device;
}

}  // namespace

struct RayCaster::Parts {
  std::vector<Vec3> positions;
  std::vector<Triangle> triangles;
  std::vector<uint32_t> faces;  // the number that the caller has for each triangle
  std::unique_ptr<RTCSceneTy, decltype(&rtcReleaseScene)> scene{rtcNewScene(sharedDevice()), rtcReleaseScene};

  Corners cornersOf(const Triangle& triangle) const {
    return {positions[triangle.x], positions[triangle.y], positions[triangle.z]};
  }

  Hit hitAt(uint32_t triangle, const Vec2d& shares) const {
    const Corners corners = cornersOf(triangles[triangle]);
    return {{faces[triangle], shares}, pointOf(corners, shares), glm::normalize(areaNormal(corners))};
  }
};

RayCaster::RayCaster(std::span<const Vec3> positions, std::span<const Triangle> triangles)
    : parts_(std::make_unique<Parts>()) {
  parts_->positions.assign(positions.begin(), positions.end());
  parts_->positions.emplace_back(0);  // Embree reads past the last one
  for (uint32_t face = 0; face < triangles.size(); ++face) {
    if (!std::isnormal(glm::length(areaNormal(parts_->cornersOf(triangles[face]))))) continue;
    parts_->triangles.push_back(triangles[face]);
    parts_->faces.push_back(face);
  }
  RTCScene scene = parts_->scene.get();
  rtcSetSceneFlags(scene, RTC_SCENE_FLAG_ROBUST);
  if (!parts_->triangles.empty()) {
    RTCGeometry geometry = rtcNewGeometry(sharedDevice(), RTC_GEOMETRY_TYPE_TRIANGLE);
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, parts_->positions.data(), 0,
                               sizeof(Vec3), positions.size());
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, parts_->triangles.data(), 0,
                               sizeof(Triangle), parts_->triangles.size());
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(scene, geometry);
    rtcReleaseGeometry(geometry);
  }
  rtcCommitScene(scene);
  if (rtcGetDeviceError(sharedDevice()) != RTC_ERROR_NONE) throw Error("Embree could not take in a mesh");
}

RayCaster::~RayCaster() = default;

std::optional<RayCaster::Hit> RayCaster::firstHit(const Vec3& origin, const Vec3& direction, float reach) const {
  if (!isWithinReach(origin) || !isWithinReach(direction) || !(reach >= 0)) return std::nullopt;
  RTCRayHit query{.ray = {origin.x, origin.y, origin.z, 0, direction.x, direction.y, direction.z, 0, reach, ~0U},
                  .hit = {.geomID = RTC_INVALID_GEOMETRY_ID}};
#if TERRAZZO_EMBREE_VERSION == 3
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  rtcIntersect1(parts_->scene.get(), &context, &query);
#else
  rtcIntersect1(parts_->scene.get(), &query);
#endif
  if (query.hit.geomID == RTC_INVALID_GEOMETRY_ID) return std::nullopt;
  return parts_->hitAt(query.hit.primID, {query.hit.u, query.hit.v});
}

std::optional<RayCaster::Hit> RayCaster::closestTo(const Vec3& point, float radius) const {
  struct Search {
    const Parts& parts;
    Vec3d point;
    double distance;
    std::optional<uint32_t> triangle;
    Vec2d shares{0};
  } search{*parts_, point, radius};
  const auto visit = [](RTCPointQueryFunctionArguments* arguments) {
    constexpr double kRoundingMargin = 1.00001;
    Search& best = *static_cast<Search*>(arguments->userPtr);
    const Corners corners = best.parts.cornersOf(best.parts.triangles[arguments->primID]);
    const Vec2d shares = closestShares(corners, best.point);
    const double distance = glm::distance(pointOf(corners, shares), best.point);
    if (distance > best.distance || (distance == best.distance && best.triangle.value_or(~0U) < arguments->primID)) {
      return false;
    }
    best.distance = distance;
    best.triangle = arguments->primID;
    best.shares = shares;
    arguments->query->radius = static_cast<float>(distance * kRoundingMargin);
    return true;
  };
  if (!isWithinReach(point)) return std::nullopt;
  RTCPointQueryContext context;
  rtcInitPointQueryContext(&context);
  RTCPointQuery query{point.x, point.y, point.z, 0, radius};
  rtcPointQuery(parts_->scene.get(), &query, &context, visit, &search);
  if (!search.triangle) return std::nullopt;
  return parts_->hitAt(*search.triangle, search.shares);
}

}  // namespace terrazzo
