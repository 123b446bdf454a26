// Scenes and their objects as Python holds them.
#pragma once

#include "arrays.h"
#include "devices.h"
#include "models.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo::python {

// terrazzo.Scene. The GIL guards it. A call that releases the GIL takes a snapshot first, and a change made meanwhile
// goes to a copy, so one thread can move objects while another draws.
class SceneHandle {
 public:
  SceneHandle(Scene scene, std::shared_ptr<RendererPool> pool)
      : renderers(std::move(pool)), scene_(std::make_shared<Scene>(std::move(scene))) {}

  const Scene& read() const { return *scene_; }
  std::shared_ptr<const Scene> snapshot() const { return scene_; }

  // Use this for changes that add or remove no object.
  Scene& edit() {
    if (scene_.use_count() > 1) {
      scene_ = std::make_shared<Scene>(*scene_);
      ++layout_;
    }
    return *scene_;
  }

  Scene& rearrange() {
    ++layout_;
    return edit();
  }

  // Pointers to objects stay valid while this stays the same.
  size_t layout() const { return layout_; }

  // A call that draws holds on to these, since another thread may choose another back end meanwhile.
  std::shared_ptr<RendererPool> renderers;

  // These are the buffers of arrays that Python has freed. Reusing them is faster, since one thread would first fill
  // new ones with zeros.
  std::shared_ptr<Frame> spareImages = std::make_shared<Frame>();

 private:
  std::shared_ptr<Scene> scene_;
  size_t layout_ = 1;
};

// terrazzo.SceneObject: the first object of a name.
class ObjectHandle {
 public:
  ObjectHandle(SceneHandle& scene, std::string name)
      : owner_(nb::find(scene)), scene_(&scene), name_(std::move(name)) {}

  const std::string& name() const { return name_; }
  const Scene& scene() const { return scene_->read(); }

  // Both raise KeyError if it has been removed.
  const SceneObject& read() const;
  SceneObject& edit();

 private:
  nb::object owner_;
  SceneHandle* scene_;
  std::string name_;
  mutable const SceneObject* found_ = nullptr;
  mutable size_t layout_ = 0;
};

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
