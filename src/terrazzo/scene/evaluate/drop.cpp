// Lowers objects onto what lies below them, which it finds by drawing that from above.
#include <algorithm>
#include <map>
#include <utility>

#include "terrazzo/core/finite.h"
#include "terrazzo/core/median.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/evaluate/poses.h"
#include "terrazzo/scene/evaluate/walk.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/scene/outline.h"
#include "terrazzo/scene/stream/streamer.h"

namespace terrazzo {
namespace {

// The scene at one time, as an object with all that is below it in the tree, and the others.
struct Falling {
  std::vector<Instance> own;
  DrawList ground;
  std::vector<StreamedInstance> streamed;  // of the ground
};

// An object that has yet to drop is no ground, and neither is one that a simulation moves.
Falling fallingAt(const Scene& scene, const SceneObject& object, double time) {
  Falling falling;
  Poses poses;
  forEachLineage(scene, [&](const Lineage& lineage) {
    const auto holds = [&](const auto& test) {
      return std::ranges::any_of(lineage.steps, test, &Lineage::Step::object);
    };
    const SceneObject& each = lineage.object();
    const bool isOwn = holds([&](const SceneObject* above) { return above == &object; });
    if (!each.asset || (!isOwn && holds([](const SceneObject* above) { return above->drops && above->drop.empty(); })))
      return;
    PlacedObject placed = lineage.at(time);
    placed.id = 1;
    if (isOwn) return poses.addInstances(placed, falling.own);
    if (!placed.visible || (each.deform && each.deform->physics)) return;
    if (each.streamed && scene.streamer) {
      falling.streamed.push_back(
          {each.streamed, {nullptr, placed.worldFromObject, placed.opacity, 1, placed.style}, each.loadedSurface});
    } else {
      poses.addInstances(placed, falling.ground.instances);
    }
  });
  return falling;
}

// A mesh stands on its lowest vertex. A capture has strays, which its outline leaves out.
std::vector<Vec3d> pointsToStandOn(std::span<const Instance> instances) {
  std::vector<Vec3d> points;
  std::vector<Instance> captures;
  for (const Instance& instance : instances) {
    if (!std::holds_alternative<Mesh>(*instance.model)) {
      captures.push_back(instance);
      continue;
    }
    const Instance baked = withDeformationBaked(instance);
    for (const Vec3& position : std::get<Mesh>(*baked.model).positions)
      points.push_back(transformPoint(baked.worldFromModel, position));
  }
  if (!captures.empty()) std::ranges::copy(outlinePoints(captures), std::back_inserter(points));
  return points;
}

// Returns how far the points must go down, or nothing if there is nothing under them. The ground is looked for from
// their top, so that an object that has sunk into it comes up.
std::optional<double> gapUnder(std::span<const Vec3d> points, const Vec3d& up, Falling falling, const Scene& scene,
                               Renderer& renderer) {
  constexpr int kSide = 32;
  constexpr double kFeet = 0.1;  // of the object's size
  Camera camera = Camera::lookAt(Vec3d(0), -up, anyPerpendicular(up), 1, kSide, kSide);
  camera.position = points.front();
  const Mat4d cameraFromWorld = camera.cameraFromObject(Mat4d(1));
  const Box whole = boxAround(points, cameraFromWorld);
  const double margin = kFeet * glm::length(whole.size());
  if (!std::isnormal(margin)) return std::nullopt;
  Box feet;
  for (const Vec3d& point : points) {
    if (const Vec3d own = transformPoint(cameraFromWorld, point); own.z >= whole.max.z - margin) feet.add(own);
  }
  const double top = whole.min.z - margin;
  camera.lens.projection = Projection::Orthographic;
  camera.focal = double{kSide} / glm::max(Vec2d(feet.size()), margin);
  camera.position += camera.worldFromCamera * Vec3d(Vec2d(feet.center()), top);
  if (!falling.streamed.empty()) {
    Streaming streaming = scene.streaming.value_or(Streaming{});
    streaming.waits = true;
    std::ranges::move(scene.streamer->instancesFor(falling.streamed, camera, streaming, false),
                      std::back_inserter(falling.ground.instances));
  }
  const FloatImage seen = renderer.render(falling.ground, camera, {.color = false, .medianDepth = true}).medianDepth;
  const std::optional<double> depth = medianOfDrawn(seen.values);
  if (!depth) return std::nullopt;
  return top + *depth - whole.max.z;
}

// An object that moves is dropped every so often along its way, and glides between those heights.
Track<Vec3d> timesToDropAt(const Lineage& lineage) {
  constexpr double kLeastInterval = 0.1;
  constexpr size_t kMostIntervals = 100;
  constexpr double kInstant = 1e-3;
  Track<Vec3d> track{.times = {0}};
  double length = 0;
  const auto follow = [&](const auto& keys) {
    if (keys.empty()) return;
    if (keys.times.back() > length) std::tie(length, track.repeat) = std::pair(keys.times.back(), keys.repeat);
    if (keys.interpolation != Interpolation::Step || track.times.size() + 2 * keys.times.size() > kMostIntervals)
      return;
    // A jump must not be smoothed over.
    for (const double time : keys.times) {
      if (time > kInstant) track.times.insert(track.times.end(), {time - kInstant, time});
    }
  };
  for (const Lineage::Step& step : lineage.steps) {
    follow(step.object->keyframes.translation);
    follow(step.object->keyframes.rotation);
    follow(step.object->keyframes.scale);
  }
  const auto intervals = static_cast<int>(std::min<double>(std::ceil(length / kLeastInterval), kMostIntervals));
  for (int i = 1; i <= intervals; ++i) track.times.push_back(length * i / intervals);
  std::ranges::sort(track.times);
  return track;
}

Track<Vec3d> dropOf(const Scene& scene, const Lineage& lineage, const Vec3d& up, Renderer& renderer) {
  Track<Vec3d> track = timesToDropAt(lineage);
  const auto start = std::ranges::find_if(
      track.times, [&](double time) { return std::isnormal(glm::determinant(lineage.at(time).worldFromObject)); });
  if (start == track.times.end()) return {};
  // The pose is that of the start throughout, or a walker would bob with each foot that it lifts.
  const std::vector<Vec3d> atStart = pointsToStandOn(fallingAt(scene, lineage.object(), *start).own);
  const Mat4d objectFromStart = glm::inverse(lineage.at(*start).worldFromObject);
  Lineage parent = lineage;
  parent.steps.pop_back();
  for (const double time : std::exchange(track.times, {})) {
    const Mat4d nowFromStart = lineage.at(time).worldFromObject * objectFromStart;
    std::vector<Vec3d> points;
    for (const Vec3d& point : atStart) {
      if (const Vec3d moved = transformPoint(nowFromStart, point); isFinite(moved)) points.push_back(moved);
    }
    if (points.empty()) continue;
    const std::optional<double> gap = gapUnder(points, up, fallingAt(scene, lineage.object(), time), scene, renderer);
    if (!gap) continue;
    track.times.push_back(time);
    track.values.push_back(glm::inverse(parent.steps.empty() ? Mat3d(1) : Mat3d(parent.at(time).worldFromObject)) *
                           (-*gap * up));
  }
  return track;
}

}  // namespace

void dropObjects(Scene& scene, const ProgressListener& listener) {
  std::vector<SceneObject*> dropping;
  forEachObject(scene.objects, [&](SceneObject& object) {
    object.drop = {};
    if (object.drops) dropping.push_back(&object);
  });
  if (dropping.empty()) return;
  std::map<const SceneObject*, Lineage> lineages;
  forEachLineage(scene, [&](const Lineage& lineage) {
    if (lineage.object().drops) lineages[&lineage.object()] = lineage;
  });
  const Vec3d up = glm::normalize(scene.upDirection());
  const std::unique_ptr<Renderer> renderer = Renderer::create();
  Progress progress(listener, "Dropping", dropping.size());
  for (SceneObject* object : dropping) {
    object->drop = dropOf(scene, lineages.at(object), up, *renderer);
    progress.advance();
  }
}

}  // namespace terrazzo
