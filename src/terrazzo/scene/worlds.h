// Many variants of one scene, which share its models and are drawn as one batch. docs/reference/worlds.md describes
// them.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "terrazzo/scene/scene.h"

namespace terrazzo {

// What differs from world to world. Each list is in the order of the worlds. An empty one leaves the scene's values.
struct Worlds {
  size_t count = 0;
  std::vector<Camera> cameras;  // the same number for each world

  // The next three lists have a value for each of these objects in each world. A value ends the object's keyframes.
  std::vector<const SceneObject*> objects;
  std::vector<Mat4d> matrices;  // in the frame of the object's parent
  std::vector<Vec3> tints;
  std::vector<uint8_t> visible;

  std::vector<std::vector<SceneLight>> lights;  // in place of Scene::lights
  double time = 0;
};

// Gives the draw list of each camera of `worlds`, as BatchRenderer::render() asks for them. Any thread may call it.
class WorldLists {
 public:
  // Both must outlive it, unchanged. Throws Error if a list has the wrong length, or if an object is not the scene's
  // own or is listed twice.
  WorldLists(const Scene& scene, const Worlds& worlds);

  DrawList operator()(size_t view);

 private:
  // A copy of the scene that one call at a time turns into its world.
  struct Stage {
    Scene scene;
    std::vector<SceneObject*> objects;  // those of Worlds::objects
  };

  std::unique_ptr<Stage> takeStage();

  const Scene& scene_;
  const Worlds& worlds_;
  std::vector<size_t> places_;  // of Worlds::objects, in the order of forEachObject()
  std::mutex mutex_;
  std::vector<std::unique_ptr<Stage>> idle_;
};

}  // namespace terrazzo
