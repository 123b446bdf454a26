// Scenes and their objects as Python holds them.
#pragma once

#include "arrays.h"
#include "devices.h"
#include "models.h"
#include "terrazzo/scene/evaluate/locate.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo::python {

// Returns the object at a path that is not empty, in a scene that is const or not.
auto& objectAt(auto& scene, const ObjectPath& path) {
  auto* object = &scene.objects[path.front()];
  for (size_t step = 1; step < path.size(); ++step) object = &object->children[path[step]];
  return *object;
}

// Says which object a handle stands for. Identities form a tree of the same shape as the scene's objects.
struct Identity {
  std::string name;
  Identity* parent = nullptr;  // null for the root, which stands for the scene, and for what has been removed
  size_t index = 0;            // among its parent's children
  std::vector<std::shared_ptr<Identity>> children;
};

// The keywords that a scene was opened with.
struct SceneKeywords {
  std::string backend = "cpu";
  std::optional<int> gpu;
  std::optional<int> lod;
  std::optional<Streaming> streaming;
};

// terrazzo.Scene. The GIL guards it. A call that releases the GIL takes a snapshot first, and a change made meanwhile
// goes to a copy, so one thread can move objects while another draws.
class SceneHandle {
 public:
  SceneHandle(Scene scene, std::shared_ptr<RendererPool> pool);

  const Scene& read() const { return *scene_; }
  std::shared_ptr<const Scene> snapshot() const { return scene_; }

  // Use this for changes that add or remove no object.
  Scene& edit() {
    if (scene_.use_count() > 1) scene_ = std::make_shared<Scene>(*scene_);
    return *scene_;
  }

  // Neither changes the id of another object. An empty `parent` is the top of the scene.
  ObjectPath add(SceneObject object, ObjectPath parent);
  void remove(ObjectPath path);

  const std::shared_ptr<Identity>& identityAt(const ObjectPath& path) const;

  SceneKeywords keywords;

  // A call that draws holds on to these, since another thread may choose another back end meanwhile.
  std::shared_ptr<RendererPool> renderers;

  // These are the buffers of arrays that Python has freed. Reusing them is faster, since one thread would first fill
  // new ones with zeros.
  std::shared_ptr<Frame> spareImages = std::make_shared<Frame>();

 private:
  std::shared_ptr<Scene> scene_;
  std::shared_ptr<Identity> root_ = std::make_shared<Identity>();
};

// terrazzo.SceneObject: one object, wherever additions and removals leave it in the tree.
class ObjectHandle {
 public:
  ObjectHandle(SceneHandle& scene, const ObjectPath& path)
      : owner_(nb::find(scene)), scene_(&scene), identity_(scene.identityAt(path)) {}

  // The first object of that name below `within`, or in the whole scene. Raises KeyError if there is none.
  ObjectHandle(SceneHandle& scene, const std::string& name, const ObjectPath& within = {});

  const std::string& name() const { return identity_->name; }
  const Identity* identity() const { return identity_.get(); }
  bool isRemoved() const { return identity_->parent == nullptr; }
  SceneHandle& owner() const { return *scene_; }
  const Scene& scene() const { return scene_->read(); }

  // These raise KeyError if it has been removed. A path holds until an object is removed.
  ObjectPath path() const;
  const SceneObject& read() const { return objectAt(scene(), path()); }
  SceneObject& edit() { return objectAt(scene_->edit(), path()); }

 private:
  nb::object owner_;
  SceneHandle* scene_;
  std::shared_ptr<const Identity> identity_;
};

// An argument that is an object or its name. Raises KeyError, or ValueError for an object of another scene.
using NameOrObject = std::variant<std::string, ObjectHandle>;
ObjectHandle objectIn(SceneHandle& scene, const NameOrObject& object);

// The objects directly below `parent`.
using ObjectTuple = nb::typed<nb::tuple, ObjectHandle, nb::ellipsis>;
ObjectTuple childrenAt(SceneHandle& scene, ObjectPath parent);

// Each setter removes the keyframes that would override it. A scale may be one number.
void setTranslation(SceneObject& object, const ArrayLike& value);
void setRotation(SceneObject& object, const ArrayLike& value);
void setScale(SceneObject& object, const ArrayLike& value);

// Makes the object show `model`, in place of whatever it did.
void showModel(SceneObject& object, const SharedModel& model);

// Returns what is to be measured or meshed.
using Source = std::variant<SceneHandle*, AnyModel, std::filesystem::path>;
std::shared_ptr<const Scene> sceneOf(const Source& source);

}  // namespace terrazzo::python
