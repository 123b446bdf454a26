#include "terrazzo/geometry/ray_caster.h"

#if TERRAZZO_EMBREE_VERSION == 3
#include <embree3/rtcore.h>
#else
#include <embree4/rtcore.h>
#endif

#include <algorithm>
#include <array>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

using Corners = std::array<Vec3d, 3>;

// Embree takes no coordinate much beyond this.
bool isWithinReach(const Vec3& point) { return glm::all(glm::lessThan(glm::abs(point), Vec3(1e18F))); }

Vec3d areaNormal(const Corners& corners) { return glm::cross(corners[1] - corners[0], corners[2] - corners[0]); }

Vec3d pointOf(const Corners& corners, const Vec2d& shares) {
  return corners[0] + shares.x * (corners[1] - corners[0]) + shares.y * (corners[2] - corners[0]);
}

// The foot of the perpendicular if that is inside, and otherwise the best of the three edges.
Vec2d closestShares(const Corners& corners, const Vec3d& point) {
  const Vec3d normal = areaNormal(corners);
  const Vec3d across = glm::cross(normal, point - corners[0]) / glm::dot(normal, normal);
  const Vec2d foot(glm::dot(across, corners[2] - corners[0]), glm::dot(across, corners[0] - corners[1]));
  if (foot.x >= 0 && foot.y >= 0 && foot.x + foot.y <= 1) return foot;
  constexpr std::array kSharesOfCorner{Vec2d(0, 0), Vec2d(1, 0), Vec2d(0, 1)};
  Vec2d best(0);
  double least = kInfinity;
  for (size_t from = 0; from < 3; ++from) {
    const size_t to = (from + 1) % 3;
    const Vec3d edge = corners[to] - corners[from];
    const double along = std::clamp(glm::dot(point - corners[from], edge) / glm::dot(edge, edge), 0.0, 1.0);
    const Vec3d gap = corners[from] + along * edge - point;
    if (glm::dot(gap, gap) >= least) continue;
    least = glm::dot(gap, gap);
    best = glm::mix(kSharesOfCorner[from], kSharesOfCorner[to], along);
  }
  return best;
}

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
