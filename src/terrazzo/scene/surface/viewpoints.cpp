#include "terrazzo/scene/surface/viewpoints.h"

#include <cassert>

#include "terrazzo/core/cube_faces.h"
#include "terrazzo/core/sphere_directions.h"
#include "terrazzo/io/photo.h"
#include "terrazzo/scene/outline.h"
#include "terrazzo/scene/surface/rooms.h"
#include "terrazzo/scene/surface/standpoints.h"

namespace terrazzo::surface {
namespace {

constexpr int kOutsideViews = 40;  // every direction is within about 25 degrees of one
constexpr int kSurveySide = 128;
constexpr int kSurveyFaceSide = 48;

constexpr double kPixelsPerVoxel = 1.5;
constexpr double kOutlineMargin = 0.06;  // of the diagonal
constexpr double kBoundsMargin = 0.1;    // likewise; an outline leaves out the tips of sparse things
constexpr double kCropMargin = 0.15;     // of what the survey saw, for what was too thin for it
constexpr double kFarthestView = 2;      // times the usual distance; a view of only far things gets no finer pixels
constexpr int kLargestView = 1024;       // pixels a side

Camera cameraAlong(const Vec3d& direction, std::span<const Vec3d> outline, const Box& bounds) {
  Camera camera = Camera::lookAt(Vec3d(0), direction, {0, 1, 0}, 1, kSurveySide, kSurveySide);
  Box seen;
  for (const Vec3d& point : outline) seen.add((point - bounds.center()) * camera.worldFromCamera);
  const double margin = kOutlineMargin * glm::length(bounds.size());
  const Vec2d size = Vec2d(seen.size()) + 2 * margin;
  camera.lens.projection = Projection::Orthographic;
  camera.focal = Vec2d(kSurveySide / (glm::length(bounds.size()) + 2 * margin));
  camera.width = static_cast<int>(std::ceil(size.x * camera.focal.x));
  camera.height = static_cast<int>(std::ceil(size.y * camera.focal.y));
  camera.principal = Vec2d(camera.width, camera.height) / 2.0;
  camera.position = bounds.center() + camera.worldFromCamera * Vec3d(Vec2d(seen.center()), seen.min.z - margin);
  return camera;
}

// The part of the picture from `low` to `high`, with `scale` times as many pixels a side.
void addWindows(const Camera& camera, const Vec2d& low, const Vec2d& high, double scale, std::vector<Camera>& windows) {
  const Vec2d size = (high - low) * scale;
  const glm::ivec2 counts(glm::ceil(size / double{kLargestView}));
  const glm::ivec2 each(glm::ceil(size / Vec2d(counts)));
  for (int row = 0; row < counts.y; ++row) {
    for (int column = 0; column < counts.x; ++column) {
      Camera& window = windows.emplace_back(camera);
      window.width = each.x;
      window.height = each.y;
      window.focal *= scale;
      window.principal = (camera.principal - low) * scale - Vec2d(each * glm::ivec2(column, row));
    }
  }
}

}  // namespace

std::vector<Camera> surveyCameras(std::span<const Camera> cameras) {
  std::vector<Camera> small;
  for (Camera camera : cameras) {
    camera.validate();
    if (camera.lens.seesAround()) {
      std::ranges::copy(cubeFaces(camera, kSurveyFaceSide), std::back_inserter(small));
      continue;
    }
    camera.lens = {.projection = camera.lens.projection};
    small.push_back(reducedCamera(camera, std::sqrt(static_cast<double>(camera.width) * camera.height) / kSurveySide));
  }
  return small;
}

ChosenCameras chooseCameras(Subject& subject, std::optional<Viewpoint> viewpoint) {
  const std::vector<Vec3d> outline = outlinePoints(subject.instances());
  Box bounds;
  for (const Vec3d& point : outline) bounds.add(point);
  if (bounds.empty() || bounds.min == bounds.max) return {};
  const double margin = kBoundsMargin * glm::length(bounds.size());
  const Box ample{bounds.min - margin, bounds.max + margin};

  Standpoints inside;
  bool areInScan = false;
  if (viewpoint != Viewpoint::Outside) {
    const Obstacles obstacles(subject.instances(), ample);
    inside = findStandpoints(obstacles, ample);
    if (!inside.isSharperWithin) {
      // Bare rooms and streets are covered more evenly by a search of all the bounds.
      std::vector<Vec3d> rooms =
          findInteriorViewpoints(obstacles, bounds, viewpoint == Viewpoint::Inside && inside.places.empty());
      areInScan = rooms.empty() && !inside.places.empty();
      if (!areInScan) inside.places = std::move(rooms);
    }
    areInScan = areInScan || inside.isSharperWithin;
  }
  std::vector<Camera> cameras;
  for (int view = 0;
       view < kOutsideViews && viewpoint != Viewpoint::Inside && !(inside.isSharperWithin && inside.isClosed); ++view) {
    cameras.push_back(cameraAlong(sphereDirection(view, kOutsideViews), outline, bounds));
  }
  for (const Vec3d& place : inside.places)
    std::ranges::copy(cubeFaces({.position = place}, kSurveyFaceSide), std::back_inserter(cameras));
  subject.isolate(ample);
  return {std::move(cameras), areInScan};
}

std::vector<Camera> fittedToVoxels(std::span<const Camera> cameras, const Survey& survey, double voxel) {
  assert(survey.views.size() == cameras.size());
  std::vector<Camera> fitted;
  for (size_t view = 0; view < cameras.size(); ++view) {
    const Camera& camera = cameras[view];
    auto [footprint, seen] = survey.views[view];
    if (seen.empty()) continue;
    if (camera.lens.projection == Projection::Pinhole)
      footprint = std::min(footprint, kFarthestView * survey.footprint);
    const Vec2d margin = kCropMargin * Vec2d(seen.size()) + 2.0;
    addWindows(camera, glm::max(Vec2d(seen.min) - margin, 0.0),
               glm::min(Vec2d(seen.max) + margin, Vec2d(camera.width, camera.height)),
               kPixelsPerVoxel * footprint / voxel, fitted);
  }
  return fitted;
}

}  // namespace terrazzo::surface
