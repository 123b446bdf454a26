// What a scene shows at a time.
#include "terrazzo/scene/scene.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/render/prepared/lights.h"
#include "terrazzo/scene/deform/deformer.h"
#include "terrazzo/scene/evaluate/flipbook.h"
#include "terrazzo/scene/evaluate/occluders.h"
#include "terrazzo/scene/evaluate/poses.h"
#include "terrazzo/scene/evaluate/walk.h"
#include "terrazzo/scene/stream/streamer.h"

namespace terrazzo {
namespace {

// Of what the object's file holds, by the clock of the object's scene.
double playingTime(const SceneObject& object) {
  const Playback& playback = object.playback;
  if (object.deform && object.deformer) {
    return std::max(object.deform->duration(), object.deformer->playingTime(*object.deform, playback));
  }
  if (object.frames) return playback.duration(object.frames->length(playback.repeat.value_or(Repeat::Loop)));
  if (object.included) {
    const double length = object.included->duration();
    const bool startsLate = length > 0 && !playback.repeat && playback.speed > 0 && playback.offset < 0;
    return playback.duration(startsLate ? length - playback.offset : length);
  }
  if (!object.asset) return 0;
  const std::optional<size_t> clip = playback.clipOf(object.asset.get());
  return clip ? playback.duration(object.asset->clips[*clip].duration) : 0;
}

Vec3d nearestAxis(const Vec3d& direction) {
  int longest = 1;
  for (const int axis : {0, 2}) {
    if (std::abs(direction[axis]) > std::abs(direction[longest])) longest = axis;
  }
  Vec3d result(0);
  result[longest] = direction[longest] < 0 ? -1 : 1;
  return result;
}

// Streamed objects go into `streamed`, if it is given, and not into the list.
DrawList drawListOf(const Scene& scene, double time, std::vector<StreamedInstance>* streamed) {
  DrawList list{.background = scene.background.value_or(Vec3(0))};
  list.instances.reserve(scene.objects.size());
  Lighting lighting;
  bool hasLights = !scene.lights.empty();
  const auto addLight = [&](const SceneLight& light, const Mat4d& worldFromFrame) {
    // Finding the up takes a walk, and few lights need it.
    if (light.type == SceneLight::Type::Environment || (light.type == SceneLight::Type::Ambient && light.shadow))
      lighting.up = scene.upDirection();
    light.addTo(lighting, worldFromFrame);
  };
  for (const SceneLight& light : scene.lights) addLight(light, Mat4d(1));
  Poses poses;
  walk(scene, time, [&](const PlacedObject& placed) {
    const SceneObject& object = placed.object;
    hasLights = hasLights || object.light;
    if (!placed.visible) return;
    if (object.light) addLight(*object.light, placed.worldFromObject);
    const size_t firstInstance = list.instances.size();
    if (object.streamed && streamed != nullptr) {
      streamed->push_back({object.streamed,
                           {nullptr, placed.worldFromObject, placed.opacity, placed.id, placed.style},
                           object.surface ? object.loadedSurface : nullptr});
    } else if (object.asset) {
      poses.addInstances(placed, list.instances);
    }
    addOccluder(placed, firstInstance, list);
  });
  if (hasLights) list.lighting = std::move(lighting);
  return list;
}

}  // namespace

void Scene::forEachPlaced(const std::function<void(const PlacedObject&)>& visit, double time) const {
  walk(*this, time, [&](const PlacedObject& placed) {
    if (placed.object.asset) visit(placed);
  });
}

DrawList Scene::drawList(double time) const { return drawListOf(*this, time, nullptr); }

DrawList Scene::drawList(double time, std::vector<StreamedInstance>& streamed) const {
  return drawListOf(*this, time, &streamed);
}

DrawList Scene::drawList(double time, const Camera& camera) const {
  std::vector<StreamedInstance> streamed;
  DrawList list = drawListOf(*this, time, streamer ? &streamed : nullptr);
  if (streamed.empty()) return list;
  const bool allAround = list.lighting && (list.lighting->environment || castsShadows(*list.lighting));
  std::ranges::move(streamer->instancesFor(streamed, camera, streaming.value_or(Streaming{}), allAround),
                    std::back_inserter(list.instances));
  return list;
}

double Scene::duration() const {
  double longest = 0;
  forEachObject(objects, [&](const SceneObject& object) {
    longest = std::max({longest, object.keyframes.duration(), playingTime(object)});
  });
  return longest;
}

Vec3d Scene::upDirection() const {
  std::optional<Vec3d> result = up;
  forEachPlaced([&](const PlacedObject& placed) {
    if (result) return;
    // A model that is tilted in the scene does not tilt the view, but a file that gives a slanted up means it.
    const Vec3d& own = placed.object.asset->up;
    const Vec3d inWorld = Mat3d(placed.worldFromObject) * own;
    const bool isSlanted = own != nearestAxis(own) && std::isnormal(glm::length(inWorld));
    result = isSlanted ? glm::normalize(inWorld) : nearestAxis(inWorld);
  });
  return result.value_or(Vec3d(0, 1, 0));
}

}  // namespace terrazzo
