#include "terrazzo/train/run/scene_leveling.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/geometry/leveling.h"
#include "terrazzo/io/dataset/exif.h"
#include "terrazzo/io/dataset/orientation.h"
#include "terrazzo/model/primitives.h"
#include "terrazzo/scene/output/upright.h"
#include "terrazzo/scene/surface/solid_centers.h"

namespace terrazzo::train {
namespace {

// Returns metres east, north and up, by the curvature of the WGS 84 ellipsoid at `first`.
Vec3d placeOfFix(const GpsFix& fix, const GpsFix& first) {
  constexpr double kEquatorialRadius = 6378137;
  constexpr double kEccentricitySquared = 6.69437999e-3;
  const double latitude = glm::radians(first.latitude);
  const double flattening = 1 - kEccentricitySquared * std::pow(std::sin(latitude), 2);
  const double radius = kEquatorialRadius / std::sqrt(flattening);
  return {glm::radians(std::remainder(fix.longitude - first.longitude, 360)) * radius * std::cos(latitude),
          glm::radians(fix.latitude - first.latitude) * radius * (1 - kEccentricitySquared) / flattening,
          fix.altitude.value_or(0)};
}

// The faces of a panorama are one shot.
std::vector<Shot> shotsOf(std::span<const DatasetView> views) {
  std::vector<Shot> shots;
  std::set<std::filesystem::path> seen;
  std::optional<GpsFix> first;
  for (const DatasetView& view : views) {
    const PhotoSource& source = view.source;
    if (!seen.insert(source.image).second) continue;
    Exif exif;
    try {
      exif = readExif(InputFile(source.image, source.context).bytes());
    } catch (const FileError&) {
      continue;  // a photograph that has gone since must not cost the run its scene
    }
    const Mat3d& axes = source.camera.worldFromCamera;
    const int unapplied = source.orientation == 1 ? exif.orientation : 1;
    Shot& shot = shots.emplace_back(Shot{source.camera.position, axes[2], axes * Vec3d(storedUp(unapplied), 0)});
    if (!exif.fix) continue;
    first = first.value_or(*exif.fix);
    shot.place = placeOfFix(*exif.fix, *first);
    shot.hasAltitude = exif.fix->altitude.has_value();
  }
  return shots;
}

std::vector<Vec3d> surfacePointsOf(const Dataset& dataset, const Model& model, const Vec3d& origin) {
  constexpr size_t kEnoughPoints = 1000;
  constexpr size_t kMostPoints = 200'000;
  std::vector<Vec3d> points;
  points.reserve(dataset.points.size());
  for (const DatasetPoint& point : dataset.points) points.push_back(point.position);
  if (points.size() >= kEnoughPoints) return points;
  for (const Vec3d& center : surface::solidCenters(model, 1 + primitiveCount(model) / kMostPoints))
    points.push_back(origin + center);
  return points;
}

std::string describeLeveling(const Leveling& found, bool hasFixes) {
  if (!found.up) return "the cameras do not say which way is up";
  constexpr std::array kSources{"--mesh", "the cameras", "the ground's plane", "GPS"};
  std::string text = fmt::format("up from {}", kSources[static_cast<size_t>(found.upFrom)]);
  if (found.floor) text += found.isFloorOnGround ? ", floor on the ground" : ", floor at the lowest points";
  if (found.metersPerUnit) return text + fmt::format(", north and {:.4g} m a unit from GPS", *found.metersPerUnit);
  return text + (hasFixes ? ", GPS too coarse for a scale" : "");
}

}  // namespace

std::string levelScene(Scene& scene, const Dataset& dataset, const Model& model, const Vec3d& origin) {
  const std::vector<Shot> shots = shotsOf(dataset.views);
  const Leveling found = findLeveling(shots, surfacePointsOf(dataset, model, origin), scene.up);
  fillLeveling(scene,
               {.up = found.up, .floor = found.floor, .north = found.north, .metersPerUnit = found.metersPerUnit});
  return describeLeveling(found, std::ranges::any_of(shots, [](const Shot& shot) { return shot.place.has_value(); }));
}

}  // namespace terrazzo::train
