#include "terrazzo/train/init/dataset_meshes.h"

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/geometry/simplify.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/scene/surface.h"
#include "terrazzo/train/run/trainer.h"
#include "terrazzo/train/views/split.h"

namespace terrazzo::train {
namespace {

constexpr size_t kProxyFaces = 20'000;
constexpr size_t kFewestDensePoints = 200'000;  // structure from motion gives far fewer, with holes in bare walls

Instance placedAt(Model model, const Vec3d& origin) { return {share(std::move(model)), translationBy(origin)}; }

Instance cloudOf(std::span<const DatasetPoint> points, const Vec3d& origin) {
  PointCloud cloud;
  for (const DatasetPoint& point : points) cloud.positions.emplace_back(point.position - origin);
  return placedAt(std::move(cloud), origin);
}

Instance firstRun(const Dataset& dataset, const Workspace& workspace, size_t cacheBytes, const TrainingDevice& device,
                  const ProgressListener& listener) {
  constexpr int kFewestSteps = 300;  // fewer give a haze with no surface
  constexpr int kMostSteps = 2000;
  constexpr int kShareOfTheRun = 4;
  const TrainSettings& given = workspace.settings;
  TrainSettings settings{.seed = given.seed, .shDegree = 0, .distortionWeight = 0.01, .normalWeight = 1e-4};
  settings.iterations =
      std::clamp(given.iterations.value_or(TrainSettings::kMaxIterations) / kShareOfTheRun, kFewestSteps, kMostSteps);
  if (given.minutes) settings.minutes = *given.minutes / (2 * kShareOfTheRun);
  Trainer trainer({.settings = settings, .fixed = workspace.fixed, .up = workspace.up}, dataset.views, cacheBytes,
                  device);
  trainer.startMethod(trainer.prepare(dataset.points, true, listener));
  Progress progress(listener, "Learning a proxy", *settings.iterations);
  for (; !trainer.schedule().finished(); progress.advance()) trainer.step(0);
  return placedAt(trainer.model(), trainer.workspace().origin);
}

}  // namespace

Instance meshOfDepthMaps(const Dataset& dataset, const ProgressListener& listener) {
  if (!hasDepthMaps(dataset)) throw Error("has no depth maps to make a mesh of, so --method sh-mesh needs --mesh");
  Surface surface = makeSurface(dataset.views, {.progress = listener});
  // The texture holds the detail, and faces of a pixel or two are several times as slow to sample.
  constexpr size_t kSimplificationRatio = 12;
  constexpr size_t kFewestFaces = 10'000;
  const size_t faces = std::max(kFewestFaces, surface.mesh.size() / kSimplificationRatio);
  return placedAt(simplified(std::move(surface.mesh), faces), surface.origin);
}

Mesh relativeTo(const Vec3d& origin, const Occluder& occluder) {
  const Mesh& mesh = std::get<Mesh>(*occluder.mesh);
  Mat4d newFromMesh = occluder.worldFromMesh;
  newFromMesh[3] -= Vec4d(origin, 0);
  return transformed(Mesh{mesh.positions, mesh.triangles}, newFromMesh);
}

Mesh automaticProxy(const Dataset& dataset, const Workspace& workspace, size_t cacheBytes, const TrainingDevice& device,
                    const ProgressListener& listener) {
  SurfaceOptions options{.faces = kProxyFaces, .progress = listener};
  Surface surface;
  if (hasDepthMaps(dataset)) {
    surface = makeSurface(dataset.views, options);
  } else {
    options.cameras = workspace.cameras;
    const std::array subject{dataset.points.size() >= kFewestDensePoints
                                 ? cloudOf(dataset.points, workspace.origin)
                                 : firstRun(dataset, workspace, cacheBytes, device, listener)};
    surface = makeSurface(subject, options);
  }
  const Instance placed = placedAt(std::move(surface.mesh), surface.origin);
  return relativeTo(workspace.origin, {placed.model, placed.worldFromModel});
}

}  // namespace terrazzo::train
