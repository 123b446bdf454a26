#include "terrazzo/scene/worlds.h"

#include <fmt/format.h>

#include <map>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

void requireWorldsLength(const char* name, size_t length, size_t wanted) {
  if (length != 0 && length != wanted)
    throw Error(fmt::format("the worlds must have {} {} or none, not {}", wanted, name, length));
}

// `index` counts the objects of all worlds.
void applyWorld(const Worlds& worlds, size_t index, SceneObject& object) {
  if (!worlds.matrices.empty()) object.placement.matrix = worlds.matrices[index];
  if (!worlds.tints.empty()) {
    object.style.tint = worlds.tints[index];
    object.keyframes.tint = {};
  }
  if (!worlds.visible.empty()) {
    object.visible = worlds.visible[index] != 0;
    object.keyframes.visible = {};
  }
}

}  // namespace

WorldLists::WorldLists(const Scene& scene, const Worlds& worlds) : scene_(scene), worlds_(worlds) {
  if (worlds.count == 0 || worlds.cameras.empty() || worlds.cameras.size() % worlds.count != 0) {
    throw Error(fmt::format("each of the {} worlds must have as many cameras as the others, but there are {} in all",
                            worlds.count, worlds.cameras.size()));
  }
  const size_t values = worlds.count * worlds.objects.size();
  requireWorldsLength("matrices", worlds.matrices.size(), values);
  requireWorldsLength("tints", worlds.tints.size(), values);
  requireWorldsLength("values of visible", worlds.visible.size(), values);
  requireWorldsLength("lists of lights", worlds.lights.size(), worlds.count);

  std::map<const SceneObject*, size_t> places;
  forEachObject(scene.objects, [&](const SceneObject& object) { places.emplace(&object, places.size()); });
  for (const SceneObject* object : worlds.objects) {
    const auto found = places.extract(object);
    if (!found)
      throw Error(fmt::format("the worlds' object {} is listed twice, or is not the scene's", places_.size()));
    places_.push_back(found.mapped());
  }
}

std::unique_ptr<WorldLists::Stage> WorldLists::takeStage() {
  if (const std::scoped_lock lock(mutex_); !idle_.empty()) {
    std::unique_ptr<Stage> stage = std::move(idle_.back());
    idle_.pop_back();
    return stage;
  }
  auto stage = std::make_unique<Stage>(Stage{scene_});
  std::vector<SceneObject*> all;
  forEachObject(stage->scene.objects, [&](SceneObject& object) { all.push_back(&object); });
  for (const size_t place : places_) stage->objects.push_back(all[place]);
  return stage;
}

DrawList WorldLists::operator()(size_t view) {
  const size_t world = view / (worlds_.cameras.size() / worlds_.count);
  std::unique_ptr<Stage> stage = takeStage();
  for (size_t i = 0; i < places_.size(); ++i) applyWorld(worlds_, world * places_.size() + i, *stage->objects[i]);
  if (!worlds_.lights.empty()) stage->scene.lights = worlds_.lights[world];
  DrawList list = stage->scene.drawList(worlds_.time, worlds_.cameras[view]);
  const std::scoped_lock lock(mutex_);
  idle_.push_back(std::move(stage));
  return list;
}

}  // namespace terrazzo
