#include "terrazzo/geometry/bvh.h"

#if TERRAZZO_EMBREE_VERSION == 3
#include <embree3/rtcore.h>
#else
#include <embree4/rtcore.h>
#endif

#include <algorithm>
#include <cmath>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

// Embree takes no coordinate much beyond this.
bool isWithinReach(const Vec3& point) { return glm::all(glm::lessThan(glm::abs(point), Vec3(1e18F))); }

RTCDevice sharedDevice() {
  static RTCDevice device = rtcNewDevice(nullptr);
  if (device == nullptr) throw Error("Embree cannot start on this processor");
  return device;
}

void buildScene(RTCScene scene, RTCGeometry geometry) {
  if (geometry != nullptr) {
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(scene, geometry);
    rtcReleaseGeometry(geometry);
  }
  rtcCommitScene(scene);
  if (rtcGetDeviceError(sharedDevice()) != RTC_ERROR_NONE) throw Error("Embree could not take in a model");
}

// Embree hands the context to its callbacks, which find the caller's function behind it.
template <class Callback>
struct CallbackContext {
#if TERRAZZO_EMBREE_VERSION == 3
  RTCIntersectContext context;
#else
  RTCRayQueryContext context;
#endif
  const Callback* callback;

  static const Callback& behind(const void* context) { return *static_cast<const CallbackContext*>(context)->callback; }
};

template <class Callback>
RTCRayHit intersectScene(RTCScene scene, const RaySegment& segment, const Callback& callback) {
  const auto& [origin, direction, from, to] = segment;
  RTCRayHit query{.ray = {origin.x, origin.y, origin.z, from, direction.x, direction.y, direction.z, 0, to, ~0U},
                  .hit = {.geomID = RTC_INVALID_GEOMETRY_ID}};
  if (!isWithinReach(origin) || !isWithinReach(direction) || !(to >= from)) return query;
  CallbackContext<Callback> own{.callback = &callback};
#if TERRAZZO_EMBREE_VERSION == 3
  rtcInitIntersectContext(&own.context);
  rtcIntersect1(scene, &own.context, &query);
#else
  rtcInitRayQueryContext(&own.context);
  RTCIntersectArguments arguments;
  rtcInitIntersectArguments(&arguments);
  arguments.context = &own.context;
  rtcIntersect1(scene, &query, &arguments);
#endif
  return query;
}

}  // namespace

Bvh::Bvh() : scene_(rtcNewScene(sharedDevice()), rtcReleaseScene) {
  rtcSetSceneFlags(scene_.get(), RTC_SCENE_FLAG_ROBUST);
}

Box Bvh::bounds() const {
  RTCBounds box{};
  rtcGetSceneBounds(scene_.get(), &box);
  return {{box.lower_x, box.lower_y, box.lower_z}, {box.upper_x, box.upper_y, box.upper_z}};
}

TriangleBvh::TriangleBvh(std::span<const Vec3> positions, std::span<const Triangle> triangles)
    : positions_(positions.begin(), positions.end()), triangles_(triangles.begin(), triangles.end()) {
  // Embree ignores a face with a corner that is not a number, and it reads past the last position.
  positions_.insert(positions_.end(), 2, Vec3(std::numeric_limits<float>::quiet_NaN()));
  for (uint32_t face = 0; face < triangles_.size(); ++face) {
    if (!std::isnormal(glm::length(areaNormal(cornersOf(face))))) triangles_[face] = Triangle(positions.size());
  }
  RTCGeometry geometry = nullptr;
  if (!triangles_.empty()) {
    geometry = rtcNewGeometry(sharedDevice(), RTC_GEOMETRY_TYPE_TRIANGLE);
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, positions_.data(), 0,
                               sizeof(Vec3), positions.size() + 1);
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, triangles_.data(), 0,
                               sizeof(Triangle), triangles_.size());
    rtcSetGeometryIntersectFilterFunction(geometry, [](const RTCFilterFunctionNArguments* arguments) {
      const Filter& stops = CallbackContext<Filter>::behind(arguments->context);
      RTCHitN* hit = arguments->hit;
      const Crossing crossing{
          RTCHitN_primID(hit, 1, 0), {RTCHitN_u(hit, 1, 0), RTCHitN_v(hit, 1, 0)}, RTCRayN_tfar(arguments->ray, 1, 0)};
      if (stops && !stops(crossing)) arguments->valid[0] = 0;
    });
  }
  buildScene(scene_.get(), geometry);
}

Corners TriangleBvh::cornersOf(uint32_t face) const {
  const Triangle& triangle = triangles_[face];
  return {positions_[triangle.x], positions_[triangle.y], positions_[triangle.z]};
}

std::optional<TriangleBvh::Crossing> TriangleBvh::first(const RaySegment& segment, const Filter& stops) const {
  const RTCRayHit query = intersectScene(scene_.get(), segment, stops);
  if (query.hit.geomID == RTC_INVALID_GEOMETRY_ID) return std::nullopt;
  return Crossing{query.hit.primID, {query.hit.u, query.hit.v}, query.ray.tfar};
}

void TriangleBvh::forEachNear(const Vec3& point, float radius, const std::function<float(uint32_t)>& visit) const {
  if (!isWithinReach(point)) return;
  const auto shrink = [](RTCPointQueryFunctionArguments* arguments) {
    const float next = (**static_cast<const std::function<float(uint32_t)>**>(arguments->userPtr))(arguments->primID);
    const bool changes = next != arguments->query->radius;
    arguments->query->radius = next;
    return changes;
  };
  RTCPointQueryContext context;
  rtcInitPointQueryContext(&context);
  RTCPointQuery query{point.x, point.y, point.z, 0, radius};
  const auto* callback = &visit;
  rtcPointQuery(scene_.get(), &query, &context, shrink, static_cast<void*>(&callback));
}

BoxBvh::BoxBvh(size_t count, const std::function<Box(size_t)>& boxOf) {
  const auto* callback = &boxOf;
  RTCGeometry geometry = nullptr;
  if (count > 0) {
    geometry = rtcNewGeometry(sharedDevice(), RTC_GEOMETRY_TYPE_USER);
    rtcSetGeometryUserPrimitiveCount(geometry, static_cast<unsigned>(count));
    rtcSetGeometryUserData(geometry, static_cast<void*>(&callback));  // only the build reads it
    const auto measure = [](const RTCBoundsFunctionArguments* arguments) {
      constexpr double kRounding = 2e-7;
      const Box box =
          (**static_cast<const std::function<Box(size_t)>**>(arguments->geometryUserPtr))(arguments->primID);
      const Vec3 low = box.min - glm::abs(box.min) * kRounding;
      const Vec3 high = box.max + glm::abs(box.max) * kRounding;
      *arguments->bounds_o = {low.x, low.y, low.z, 0, high.x, high.y, high.z, 0};
    };
    rtcSetGeometryBoundsFunction(geometry, measure, nullptr);
    rtcSetGeometryIntersectFunction(geometry, [](const RTCIntersectFunctionNArguments* arguments) {
      const float end = CallbackContext<Visit>::behind(arguments->context)(arguments->primID);
      float& reach = RTCRayN_tfar(RTCRayHitN_RayN(arguments->rayhit, 1), 1, 0);
      reach = std::min(reach, end);
    });
  }
  buildScene(scene_.get(), geometry);
}

void BoxBvh::forEachAlong(const RaySegment& segment, const Visit& visit) const {
  intersectScene(scene_.get(), segment, visit);
}

}  // namespace terrazzo
