#include <algorithm>

#include "terrazzo/core/median.h"
#include "terrazzo/io/dataset/listing.h"

namespace terrazzo {

void skipStrayCameras(Listing& listing) {
  constexpr size_t kFewestViews = 8;
  constexpr double kUsualShare = 0.9;  // of the cameras
  // These are multiples of the scene's radius. Without points, the cameras may stand close together and look far.
  constexpr double kFarthestWithPoints = 20;
  constexpr double kFarthestWithoutPoints = 200;
  if (listing.views.size() < kFewestViews) return;
  const Vec3d center = medianPoint(listing.views, [](const DatasetView& view) { return view.source.camera.position; });
  const auto distanceOf = [&](const DatasetView& view) { return glm::distance(view.source.camera.position, center); };
  std::vector<double> distances;
  distances.reserve(std::max(listing.views.size(), listing.points.size()));
  for (const DatasetView& view : listing.views) distances.push_back(distanceOf(view));
  std::ranges::sort(distances);
  double radius = distances[static_cast<size_t>(kUsualShare * static_cast<double>(distances.size() - 1))];
  distances.clear();
  for (const DatasetPoint& point : listing.points) distances.push_back(glm::distance(point.position, center));
  if (!distances.empty()) radius = std::max(radius, median(std::move(distances)));
  const double farthest = radius * (listing.points.empty() ? kFarthestWithoutPoints : kFarthestWithPoints);

  std::vector<std::string> strays;
  std::erase_if(listing.views, [&](const DatasetView& view) {
    const bool isStray = radius > 0 && distanceOf(view) > farthest;
    if (isStray) strays.push_back(view.name);
    return isStray;
  });
  if (!strays.empty())
    listing.warnings.insert(listOfNames("cameras lie far outside the scene, and are skipped", strays));
}

}  // namespace terrazzo
