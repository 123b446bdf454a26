#include "terrazzo/scene/evaluate/walk.h"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

Mat4d parentFromObject(const SceneObject& object, double time) {
  const Placement& rest = object.placement;
  const ObjectKeyframes& keys = object.keyframes;
  Mat4d matrix = rest.matrix ? *rest.matrix
                             : composeTransform(keys.translation.at(time, rest.translation),
                                                keys.rotation.at(time, rest.rotation), keys.scale.at(time, rest.scale));
  if (object.drops) matrix[3] += Vec4d(object.drop.at(time, Vec3d(0)), 0);
  return matrix;
}

// Keeping cut-outs form a union. So an object's own replace the inherited ones, or it could never show less than its
// parent.
std::vector<Cutout> cutoutsOf(const SceneObject& object, std::vector<Cutout> inherited, const Mat4d& worldFromObject) {
  const auto keeps = [](const Cutout& cutout) { return !cutout.removes; };
  if (std::ranges::any_of(object.style.cutouts, keeps)) std::erase_if(inherited, keeps);
  for (const Cutout& own : object.style.cutouts) {
    inherited.push_back({own.shape, worldFromObject * own.worldFromShape, own.removes});
  }
  return inherited;
}

// A smooth curve through keys can overshoot.
float factorAt(const Track<double>& keys, double time, float rest, double highest = kInfinity) {
  return static_cast<float>(std::clamp(keys.at(time, rest), 0.0, highest));
}

uint32_t idsIn(std::span<const SceneObject> objects) {
  uint32_t count = 0;
  for (const SceneObject& object : objects) count += idCount(object) + idsIn(object.children);
  return count;
}

struct Walk {
  const std::function<void(const PlacedObject&)>& visit;

  // Each instance of an included scene needs different ids, so the explicit ids of its objects are ignored.
  void descend(const Scene& scene, std::span<const SceneObject> objects, const ObjectState& parent, uint32_t& next,
               bool isIncluded) const {
    for (const SceneObject& object : objects) {
      uint32_t own = isIncluded ? 0 : object.id;
      uint32_t& id = own == 0 ? next : own;
      const PlacedObject placed{stateOf(object, parent), object, object.asset ? id++ : 0, scene};
      visit(placed);
      if (object.included) descend(*object.included, object.included->objects, stateInside(object, placed), id, true);
      descend(scene, object.children, placed, next, isIncluded);
    }
  }
};

void extendPath(Lineage& path, const Scene& scene, std::span<const SceneObject> objects,
                const std::function<void(const Lineage&)>& visit) {
  for (const SceneObject& object : objects) {
    path.steps.push_back({&object});
    path.scene = &scene;
    visit(path);
    path.steps.back().goesInside = true;
    if (object.included) extendPath(path, *object.included, object.included->objects, visit);
    path.steps.back().goesInside = false;
    extendPath(path, scene, object.children, visit);
    path.steps.pop_back();
  }
}

}  // namespace

ObjectState stateOf(const SceneObject& object, const ObjectState& parent) {
  const double time = parent.time;
  const ObjectKeyframes& keys = object.keyframes;
  const Style& own = object.style;
  const Style& above = parent.style;
  const Mat4d worldFromObject = parent.worldFromObject * parentFromObject(object, time);
  return {.worldFromObject = worldFromObject,
          .opacity = parent.opacity * factorAt(keys.opacity, time, object.opacity, 1),
          .visible = parent.visible && keys.visible.at(time, object.visible ? 1 : 0) > 0.5,
          .style = {.tint = above.tint * Vec3(glm::max(keys.tint.at(time, own.tint), 0.0)),
                    .splatScale = above.splatScale * factorAt(keys.splatScale, time, own.splatScale),
                    .opacityScale = above.opacityScale * factorAt(keys.opacityScale, time, own.opacityScale),
                    .shOrder = std::min(above.shOrder, own.shOrder),
                    .shOnly = above.shOnly || own.shOnly,
                    .cutouts = cutoutsOf(object, above.cutouts, worldFromObject),
                    .filterVariance = own.filterVariance ? own.filterVariance : above.filterVariance,
                    .depthAtCenter = above.depthAtCenter || own.depthAtCenter},
          .time = time};
}

ObjectState stateInside(const SceneObject& object, ObjectState state) {
  assert(object.included);
  state.time = object.playback.clockAt(state.time);
  if (const auto repeat = object.playback.repeat) {
    state.time = repeatedTime(state.time, object.included->duration(), *repeat);
  }
  return state;
}

ObjectState rootState(double time) {
  if (!std::isfinite(time)) throw Error("a scene's time must be a finite number of seconds");
  return {.time = time};
}

uint32_t idCount(const SceneObject& object) {
  return (object.asset ? 1 : 0) + (object.included ? idsIn(object.included->objects) : 0);
}

uint32_t firstFreeId(std::span<const SceneObject> objects) {
  uint32_t free = 1;
  for (const SceneObject& object : objects) {
    free = std::max({free, object.id == 0 ? 0 : object.id + idCount(object), firstFreeId(object.children)});
  }
  return free;
}

PlacedObject Lineage::at(double time) const {
  ObjectState state = rootState(time);
  for (const Step& step : steps) {
    state = stateOf(*step.object, state);
    if (step.goesInside) state = stateInside(*step.object, state);
  }
  return {state, object(), 0, *scene};
}

void forEachLineage(const Scene& scene, const std::function<void(const Lineage&)>& visit) {
  Lineage path;
  extendPath(path, scene, scene.objects, visit);
}

void walk(const Scene& scene, double time, const std::function<void(const PlacedObject&)>& visit) {
  uint32_t next = firstFreeId(scene.objects);
  Walk{visit}.descend(scene, scene.objects, rootState(time), next, false);
}

}  // namespace terrazzo
