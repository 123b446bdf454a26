// Finds, adds and removes objects.
#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/scene/evaluate/keep_ids.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo {
namespace {

using Objects = std::vector<SceneObject>;

template <class List>
struct Found {
  List* siblings = nullptr;
  size_t index = 0;

  auto* object() const { return siblings == nullptr ? nullptr : &(*siblings)[index]; }
};

template <class List>
Found<List> search(List& objects, std::string_view name) {
  for (size_t index = 0; index < objects.size(); ++index) {
    if (objects[index].name == name) return {&objects, index};
    if (const Found<List> below = search<List>(objects[index].children, name); below.siblings) return below;
  }
  return {};
}

Found<Objects> require(Objects& objects, std::string_view name) {
  const Found<Objects> found = search(objects, name);
  if (found.siblings == nullptr) throw Error(fmt::format("the scene has no object named {}", excerpt(name)));
  return found;
}

}  // namespace

const SceneObject* Scene::find(std::string_view name) const { return search(objects, name).object(); }

SceneObject* Scene::find(std::string_view name) { return search(objects, name).object(); }

SceneObject& Scene::add(SceneObject object, std::optional<std::string_view> parent) {
  Objects& siblings = parent ? require(objects, *parent).object()->children : objects;
  keepIds(objects);
  SceneObject& added = siblings.emplace_back(std::move(object));
  keepIds(objects);
  return added;
}

SceneObject Scene::remove(std::string_view name) {
  const Found<Objects> found = require(objects, name);
  keepIds(objects);
  SceneObject removed = std::move(*found.object());
  found.siblings->erase(found.siblings->begin() + static_cast<ptrdiff_t>(found.index));
  return removed;
}

}  // namespace terrazzo
