// Keeps each handle on its own object while others are added and removed.
#include <fmt/format.h>

#include "scene.h"
#include "terrazzo/scene/evaluate/keep_ids.h"
#include "terrazzo/scene/file/known_names.h"

namespace terrazzo::python {
namespace {

void addIdentity(Identity& parent, const SceneObject& object) {
  const auto identity = std::make_shared<Identity>(Identity{object.name, &parent, parent.children.size()});
  parent.children.push_back(identity);
  for (const SceneObject& child : object.children) addIdentity(*identity, child);
}

void markRemoved(Identity& identity) {
  identity.parent = nullptr;
  for (const auto& child : identity.children) markRemoved(*child);
}

auto& objectsBelow(auto& scene, const ObjectPath& parent) {
  return parent.empty() ? scene.objects : objectAt(scene, parent).children;
}

std::shared_ptr<Identity> firstNamed(const Identity& parent, const std::string& name) {
  for (const auto& child : parent.children) {
    if (child->name == name) return child;
    if (auto below = firstNamed(*child, name)) return below;
  }
  return nullptr;
}

}  // namespace

SceneHandle::SceneHandle(Scene scene, std::shared_ptr<RendererPool> pool)
    : renderers(std::move(pool)), scene_(std::make_shared<Scene>(std::move(scene))) {
  for (const SceneObject& object : scene_->objects) addIdentity(*root_, object);
}

ObjectPath SceneHandle::add(SceneObject object, ObjectPath parent) {
  Scene& scene = edit();
  keepIds(scene.objects);
  std::vector<SceneObject>& siblings = objectsBelow(scene, parent);
  addIdentity(*identityAt(parent), siblings.emplace_back(std::move(object)));
  keepIds(scene.objects);
  parent.push_back(siblings.size() - 1);
  return parent;
}

void SceneHandle::remove(ObjectPath path) {
  Scene& scene = edit();
  keepIds(scene.objects);
  markRemoved(*identityAt(path));
  const auto index = static_cast<ptrdiff_t>(path.back());
  path.pop_back();
  std::vector<SceneObject>& siblings = objectsBelow(scene, path);
  siblings.erase(siblings.begin() + index);
  auto& identities = identityAt(path)->children;
  for (auto later = identities.erase(identities.begin() + index); later != identities.end(); ++later) --(*later)->index;
}

const std::shared_ptr<Identity>& SceneHandle::identityAt(const ObjectPath& path) const {
  const std::shared_ptr<Identity>* identity = &root_;
  for (const size_t index : path) identity = &(*identity)->children[index];
  return *identity;
}

ObjectHandle::ObjectHandle(SceneHandle& scene, const std::string& name, const ObjectPath& within)
    : owner_(nb::find(scene)), scene_(&scene), identity_(firstNamed(*scene.identityAt(within), name)) {
  if (identity_) return;
  std::vector<std::string_view> names;
  forEachObject(objectsBelow(scene.read(), within), [&](const SceneObject& object) {
    if (!object.name.empty()) names.push_back(object.name);
  });
  const std::string where = within.empty() ? "the scene" : fmt::format("'{}'", scene.identityAt(within)->name);
  const std::string hint = names.empty() ? "" : "; " + suggestion(name, names);
  throw nb::key_error(fmt::format("{} has no object named '{}'{}", where, name, hint).c_str());
}

ObjectPath ObjectHandle::path() const {
  if (isRemoved()) throw nb::key_error(fmt::format("the object '{}' has been removed from its scene", name()).c_str());
  ObjectPath path;
  for (const Identity* step = identity(); step->parent != nullptr; step = step->parent)
    path.insert(path.begin(), step->index);
  return path;
}

ObjectHandle objectIn(SceneHandle& scene, const NameOrObject& object) {
  if (const auto* name = std::get_if<std::string>(&object)) return {scene, *name};
  const auto& handle = std::get<ObjectHandle>(object);
  if (&handle.owner() != &scene)
    throw nb::value_error(fmt::format("the object '{}' belongs to another scene", handle.name()).c_str());
  return {scene, handle.path()};
}

ObjectTuple childrenAt(SceneHandle& scene, ObjectPath parent) {
  std::vector<ObjectHandle> children;
  const size_t count = scene.identityAt(parent)->children.size();
  for (parent.push_back(0); parent.back() < count; ++parent.back()) children.emplace_back(scene, parent);
  return nb::tuple(nb::cast(std::move(children)));
}

}  // namespace terrazzo::python
