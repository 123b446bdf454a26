#include "terrazzo/scene/evaluate/locate.h"

#include <algorithm>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/optics.h"
#include "terrazzo/scene/deform/deformer.h"
#include "terrazzo/scene/evaluate/walk.h"
#include "terrazzo/scene/file/subset_file.h"
#include "terrazzo/scene/outline.h"

namespace terrazzo {
namespace {

// Objects may share an id, so each gets one of its own. Returns the path of the object that has each first id.
void numberAnew(std::vector<SceneObject>& objects, ObjectPath& path, uint32_t& next,
                std::map<uint32_t, ObjectPath>& paths) {
  path.push_back(0);
  for (SceneObject& object : objects) {
    object.id = next;
    paths[next] = path;
    next += idCount(object) + 1;
    numberAnew(object.children, path, next, paths);
    ++path.back();
  }
  path.pop_back();
}

std::optional<Vec3d> restPointNear(const Vec3d& point, const Located& located, const Vec3d& up, double time) {
  const SceneObject& object = located.object;
  if (!object.deform || !object.deformer) return std::nullopt;
  const std::vector<Vec3> moved = object.deformer->driven(*object.deform, object.playback, up, time);
  const auto nearest = std::ranges::min_element(moved, {}, [&](const Vec3& vertex) {
    return glm::distance(transformPoint(located.worldFromObject, vertex), point);
  });
  return object.deformer->bound().proxy->positions().at(nearest - moved.begin());
}

}  // namespace

std::optional<Located> locate(const Scene& scene, const ObjectPath& path, double time) {
  const SceneObject* object = nullptr;
  ObjectState state = rootState(time);
  Mat4d worldFromParent(1);
  for (const size_t index : path) {
    const std::vector<SceneObject>& siblings = object == nullptr ? scene.objects : object->children;
    if (index >= siblings.size()) return std::nullopt;
    object = &siblings[index];
    worldFromParent = state.worldFromObject;
    state = stateOf(*object, state);
  }
  if (object == nullptr) return std::nullopt;
  return Located{*object, worldFromParent, state.worldFromObject};
}

Box ObjectBounds::of(const SceneObject& object, double time) {
  Scene alone{.objects = {object}};
  alone.objects.front().placement = {.matrix = Mat4d(1)};
  alone.objects.front().drops = false;
  Box bounds;
  const auto add = [&](const PlacedObject& placed) {
    const SharedSubset& subset = placed.object.loadedSubset;
    const auto [entry, isNew] = subset ? known_.try_emplace(subset) : known_.try_emplace(placed.object.asset);
    if (isNew) entry->second = boxAround(outlinePoints(maskedPartsOf(placed.object)));
    if (entry->second.empty()) return;
    for (const Vec3d& corner : cornersOf(entry->second)) bounds.add(transformPoint(placed.worldFromObject, corner));
  };
  alone.forEachPlaced(add, time);
  return bounds;
}

std::optional<Picked> pick(Renderer& renderer, Scene scene, const Camera& camera, double time, glm::ivec2 pixel) {
  std::map<uint32_t, ObjectPath> paths;
  ObjectPath path;
  uint32_t next = 1;
  numberAnew(scene.objects, path, next, paths);
  DrawList list = scene.drawList(time, camera);
  list.background = Vec3(0);
  const Frame frame = renderer.render(list, camera, {.id = true, .medianDepth = true});
  pixel = glm::clamp(pixel, glm::ivec2(0), glm::ivec2(camera.width, camera.height) - 1);
  const uint32_t id = *frame.id.pixel(pixel.x, pixel.y);
  if (id == 0) return std::nullopt;

  Picked picked{std::prev(paths.upper_bound(id))->second};
  const Ray ray = Optics(camera).rayThrough(Vec2d(pixel) + 0.5);
  const Vec3d point =
      transformPoint(camera.pose(), ray.origin + ray.direction * double{*frame.medianDepth.pixel(pixel.x, pixel.y)});
  picked.point = point;
  const uint8_t* rgba = frame.color.pixel(pixel.x, pixel.y);
  picked.color = glm::min(Vec3(rgba[0], rgba[1], rgba[2]) / std::max<float>(rgba[3], 1), 1.0F);
  if (const std::optional<Located> located = locate(scene, picked.path, time))
    picked.restPoint = restPointNear(point, *located, scene.upDirection(), time);
  return picked;
}

}  // namespace terrazzo
