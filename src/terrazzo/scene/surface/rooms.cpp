#include "terrazzo/scene/surface/rooms.h"

#include "terrazzo/core/median.h"
#include "terrazzo/core/optics.h"
#include "terrazzo/geometry/planes.h"
#include "terrazzo/scene/surface/sphere_directions.h"

namespace terrazzo::surface {
namespace {

constexpr int kPlaces = 8192;     // so a room of a thousandth of the bounds still has several
constexpr int kTrialPlaces = 96;  // these decide whether there are rooms at all
constexpr size_t kMostLooks = 2000;
constexpr double kOutdoorShare = 0.2;  // of the outside views, that see a place which is not in a room
constexpr double kRoomShare = 0.12;    // of the bounds, that an interior's rooms fill

constexpr int kPanoramaHeight = 64;
constexpr int kRays = 400;

// Of the rays from a place in a room.
constexpr double kLeastReadings = 0.5;
constexpr double kMostBacks = 0.25;

// These are in units of a look's range.
constexpr double kLeastClearance = 0.2;  // from nearer, a wall fills half the view and shows little
constexpr double kFlatness = 0.04;
constexpr double kWidestWeight = 2;

constexpr int kRoomPlanes = 6;
constexpr double kLeastFlatShare = 0.6;  // a ball has about 0.3, and a bare room 1
constexpr double kLeastRange = 0.2;      // of the usual room's; a narrower hollow is the inside of a wall or a cupboard

// Roberts's sequence: however many are taken, they fill the box evenly.
Vec3d placeIn(const Box& bounds, int index) {
  constexpr double kRoot = 1.2207440846057594;  // of x^4 = x + 1
  const Vec3d step = 1.0 / Vec3d(kRoot, kRoot * kRoot, kRoot * kRoot * kRoot);
  return bounds.min + bounds.size() * glm::fract(0.5 + step * static_cast<double>(index));
}

bool hasClearSight(const DepthView& view, const Vec3d& place) {
  const Optics optics(view.camera);
  const Vec3d point = (place - view.camera.position) * view.camera.worldFromCamera;
  const Vec2d pixel = optics.pixelOf(point);
  if (!(pixel.x >= 0 && pixel.y >= 0 && pixel.x < view.depth.width && pixel.y < view.depth.height)) return true;
  return optics.depthOf(point) < *view.depth.pixel(static_cast<int>(pixel.x), static_cast<int>(pixel.y));
}

// All that is seen from one place.
struct Look {
  DepthView view;
  std::vector<WeightedPoint> points;  // weighted by the area that each stands for
  double range = 0;                   // their median distance
  bool isEnclosed = false;
  bool isRoomy = false;

  Look(const Subject& subject, const Vec3d& place) {
    const Vec2d size(2 * kPanoramaHeight, kPanoramaHeight);
    view = subject.seenBy(Camera{.width = 2 * kPanoramaHeight,
                                 .height = kPanoramaHeight,
                                 .focal = Vec2d(kPanoramaHeight / std::numbers::pi),
                                 .principal = size / 2.0,
                                 .position = place,
                                 .lens = {Projection::Equirectangular}});
    view.color = {};
    const Optics optics(view.camera);
    std::vector<double> distances;
    int backs = 0;
    for (int ray = 0; ray < kRays; ++ray) {
      const glm::ivec2 pixel = glm::clamp(optics.pixelOf(sphereDirection(ray, kRays)), Vec2d(0), size - 1.0);
      const float distance = *view.depth.pixel(pixel.x, pixel.y);
      backs += distance == DepthView::kUnknown;
      if (!DepthView::isReading(distance)) continue;
      distances.push_back(distance);
      points.push_back({optics.rayThrough(Vec2d(pixel) + 0.5).direction * double{distance}, distance});
    }
    isEnclosed = distances.size() >= kLeastReadings * kRays && backs <= kMostBacks * kRays;
    if (!isEnclosed) return;
    range = median(distances);
    const auto isNear = [&](double distance) { return distance < kLeastClearance * range; };
    isRoomy = std::ranges::count_if(distances, isNear) < kRays / 20;
    for (WeightedPoint& point : points) point.weight = std::pow(std::min(point.weight / range, kWidestWeight), 2);
  }

  bool hasFlatSides() const { return shareOnPlanes(points, kRoomPlanes, kFlatness * range) >= kLeastFlatShare; }

  bool covers(const Vec3d& place) const {
    return glm::distance(place, view.camera.position) < range && hasClearSight(view, place);
  }
};

class RoomSearch {
 public:
  RoomSearch(const Subject& subject, const Box& bounds, std::span<const Camera> outside)
      : subject_(subject), bounds_(bounds), outside_(outside.size()) {
    parallelTasks(outside.size(), [&](size_t view, int) { outside_[view] = subject.seenBy(outside[view]); });
  }

  // Then it is made to be seen from within, whatever its shape.
  bool showsMostlyBacks() const {
    ptrdiff_t lead = 0;
    for (const DepthView& view : outside_) {
      lead += std::ranges::count(view.depth.values, DepthView::kUnknown) -
              std::ranges::count_if(view.depth.values, DepthView::isReading);
    }
    return lead > 0;
  }

  bool hasRooms() const {
    std::array<bool, kTrialPlaces> inRoom{};
    parallelTasks(inRoom.size(), [&](size_t index, int) {
      const Vec3d place = placeIn(bounds_, static_cast<int>(index));
      if (isOutdoors(place)) return;
      const Look look(subject_, place);
      inRoom[index] = look.isEnclosed && look.hasFlatSides();
    });
    return std::ranges::count(inRoom, true) >= kRoomShare * kTrialPlaces;
  }

  std::vector<Vec3d> stations(const ProgressListener& listener) const {
    Progress progress(listener, "Finding rooms", kPlaces);
    std::vector<Look> looks;
    size_t taken = 0;
    for (int index = 0; index < kPlaces; ++index, progress.advance()) {
      const Vec3d place = placeIn(bounds_, index);
      const auto covers = [&](const Look& look) { return look.covers(place); };
      if (taken == kMostLooks || std::ranges::any_of(looks, covers) || isOutdoors(place)) continue;
      ++taken;
      if (Look look(subject_, place); look.isRoomy) looks.push_back(std::move(look));
    }
    if (looks.empty()) return {};

    std::vector<double> ranges(looks.size());
    std::ranges::transform(looks, ranges.begin(), &Look::range);
    const double least = kLeastRange * median(std::move(ranges));
    std::vector<Vec3d> places;
    for (const Look& look : looks) {
      if (look.range >= least) places.push_back(look.view.camera.position);
    }
    return places;
  }

 private:
  bool isOutdoors(const Vec3d& place) const {
    const auto sees = [&](const DepthView& view) { return hasClearSight(view, place); };
    return std::ranges::count_if(outside_, sees) >= kOutdoorShare * outside_.size();
  }

  const Subject& subject_;
  Box bounds_;
  std::vector<DepthView> outside_;
};

}  // namespace

std::vector<Vec3d> findStations(const Subject& subject, const Box& bounds, std::span<const Camera> outside,
                                bool isInterior, const ProgressListener& listener) {
  const RoomSearch search(subject, bounds, outside);
  if (!isInterior && !search.showsMostlyBacks() && !search.hasRooms()) return {};
  return search.stations(listener);
}

}  // namespace terrazzo::surface
