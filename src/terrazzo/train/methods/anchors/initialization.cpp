#include "terrazzo/train/methods/anchors/initialization.h"

#include <algorithm>
#include <numeric>

#include "terrazzo/core/median.h"
#include "terrazzo/model/edit/spacing.h"

namespace terrazzo::train::anchor {
namespace {

constexpr size_t kMostProbedCameras = 256;
constexpr size_t kMostProbedPoints = 4096;
constexpr double kShareWithinFarthest = 0.95;
constexpr double kInitialOpacity = 0.2;
constexpr double kOpaque = 0.8;
// The tanh is so saturated here that no change of the weights makes the backdrop transparent.
constexpr double kBackdropOpacity = 0.9999;

template <class Visit>
void forEachSighting(const InitialPoint& point, const Workspace& workspace, const Visit& visit) {
  const size_t count = std::min(workspace.cameras.size(), kMostProbedCameras);
  for (size_t i = 0; i < count; ++i) {
    const Camera& camera = workspace.cameras[i * workspace.cameras.size() / count];
    const Vec3d seen = (Vec3d(point.position) + (workspace.origin - camera.position)) * camera.worldFromCamera;
    const Vec2d at = Vec2d(seen) / seen.z * camera.focal + camera.principal;
    if (seen.z > 0 && at == glm::clamp(at, Vec2d(0), Vec2d(camera.width, camera.height))) visit(glm::length(seen));
  }
}

double farthestSighting(std::span<const InitialPoint> initialPoints, const Workspace& workspace) {
  std::vector<double> distances;
  for (size_t i = 0; i < initialPoints.size(); i += initialPoints.size() / kMostProbedPoints + 1) {
    if (!initialPoints[i].isBackdrop)
      forEachSighting(initialPoints[i], workspace, [&](double own) { distances.push_back(own); });
  }
  if (distances.empty()) return workspace.extent;
  const auto chosen =
      distances.begin() + static_cast<ptrdiff_t>(kShareWithinFarthest * static_cast<double>(distances.size()));
  std::ranges::nth_element(distances, chosen);
  return *chosen;
}

// Initial points near a camera are small, so that an isolated one hides nothing. This widens those at the usual spacing
// until they meet.
std::vector<InitialPoint> widened(std::span<const InitialPoint> given) {
  constexpr size_t kNeighbours = 3;
  constexpr double kRadiusPerSpacing = 0.7;
  if (given.empty()) return {};
  std::vector<InitialPoint> initialPoints(given.begin(), given.end());
  std::vector<Vec3d> positions;
  positions.reserve(initialPoints.size());
  for (const InitialPoint& point : initialPoints) positions.emplace_back(point.position);
  const std::vector<double> spacings = findSpacings(positions, kNeighbours, {}).ofPoint;
  const double widest = 2 * median(spacings);
  for (size_t i = 0; i < initialPoints.size(); ++i)
    initialPoints[i].radius =
        std::max(initialPoints[i].radius, static_cast<float>(kRadiusPerSpacing * std::min(spacings[i], widest)));
  return initialPoints;
}

NewAnchor anchorOf(const InitialPoint& point, const RayCaster* proxy) {
  constexpr double kWiderOnProxy = 1.2;
  if (point.isBackdrop) {
    // A backdrop's splats stay on the shell. They are round, since their rotation is not trained.
    NewAnchor piece = flatAnchor(point.position, point.normal, point.radius, point.color, Vec3(0), kBackdropOpacity);
    piece.thinAlong = Vec3(0);
    return piece;
  }
  if (const auto hit = proxy != nullptr ? proxy->closestTo(point.position, point.radius / 2) : std::nullopt)
    return flatAnchor(point.position, hit->normal, point.radius * kWiderOnProxy, point.color, Vec3(0), kOpacityOnProxy);
  return {point.position, Mat3(point.radius), point.color, Vec3(0), {}, point.isOpaque ? kOpaque : kInitialOpacity};
}

}  // namespace

double usualFocal(const Workspace& workspace) {
  std::vector<double> focals;
  focals.reserve(workspace.cameras.size());
  for (const Camera& camera : workspace.cameras) focals.push_back(camera.focal.y);
  return median(focals);
}

void initializeAnchors(std::span<const InitialPoint> initialPoints, const Workspace& workspace, const RayCaster* proxy,
                       Scaffold& scaffold) {
  constexpr double kPixelsPerCell = 2;  // at the distance from which its level begins to fade
  const double farthest = scaffold.size() > 0 ? scaffold.model.farthest : farthestSighting(initialPoints, workspace);
  scaffold.model.farthest = static_cast<float>(farthest);
  scaffold.coarsestCell = static_cast<float>(kPixelsPerCell * farthest / usualFocal(workspace));
  Octree octree(scaffold, {});
  Random random(workspace.settings.seed, Random::kShapes, 1);
  for (const InitialPoint& own : widened(initialPoints)) {
    double nearest = farthest;
    forEachSighting(own, workspace, [&](double distance) { nearest = std::min(nearest, distance); });
    if (const std::optional<int> level = own.isBackdrop ? 0 : octree.claim(own.position, nearest)) {
      scaffold.add(anchorOf(own, proxy), *level, random);
      if (own.isUnseen) scaffold.histories.back().idleSteps = std::numeric_limits<float>::lowest();
    }
  }
  std::vector<size_t> all(scaffold.size());
  std::iota(all.begin(), all.end(), 0);
  scaffold.sortSpatially(all);
}

}  // namespace terrazzo::train::anchor
