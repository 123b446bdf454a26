// The cameras of a scene at a time.
#include <fmt/format.h>

#include <map>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/scene/evaluate/walk.h"
#include "terrazzo/scene/file/known_names.h"

namespace terrazzo {
namespace {

// Places the cameras of one instance of one scene, which is also where their targets are looked for.
class CameraFinder {
 public:
  CameraFinder(std::vector<NamedCamera>& cameras, std::string prefix) : cameras_(cameras), prefix_(std::move(prefix)) {}

  void find(const Scene& scene, const ObjectState& parent) {
    descend(scene.objects, parent);
    for (const auto& [index, target, up] : followers_) {
      const auto origin = origins_.find(target);
      if (origin == origins_.end()) throw Error(fmt::format("a camera's target {} is no object", excerpt(target)));
      aim(cameras_[index].camera, origin->second, up);
    }
  }

 private:
  struct Follower {
    size_t index;
    std::string target;
    Vec3d up;
  };

  // At its target, or under a parent that is scaled to nothing, a camera keeps the turn of its object.
  static void aim(Camera& camera, const Vec3d& target, const Vec3d& up) {
    if (!(glm::distance(camera.position, target) > 0 && glm::length(up) > 0)) return;
    camera.worldFromCamera = Camera::lookAt(camera.position, target, up, 1, 1, 1).worldFromCamera;
  }

  void descend(std::span<const SceneObject> objects, const ObjectState& parent) {
    for (const SceneObject& object : objects) {
      const ObjectState state = stateOf(object, parent);
      origins_.try_emplace(object.name, state.worldFromObject[3]);
      if (object.camera) add(object, *object.camera, state, parent.worldFromObject);
      if (object.included) {
        const std::string prefix = object.name.empty() ? prefix_ : prefix_ + object.name + "/";
        CameraFinder(cameras_, prefix).find(*object.included, stateInside(object, state));
      }
      descend(object.children, state);
    }
  }

  void add(const SceneObject& object, SceneCamera camera, const ObjectState& state, const Mat4d& worldFromParent) {
    const ObjectKeyframes& keys = object.keyframes;
    camera.fovDegrees = keys.fovDegrees.at(state.time, camera.fovDegrees);
    camera.span = keys.span.at(state.time, camera.span);
    if (!keys.target.empty()) camera.target = keys.target.at(state.time, Vec3d(0));
    cameras_.push_back({prefix_ + object.name, camera.placed(state.worldFromObject)});

    const Vec3d up = Mat3d(worldFromParent) * camera.up;
    if (const auto* point = std::get_if<Vec3d>(&camera.target)) {
      aim(cameras_.back().camera, transformPoint(worldFromParent, *point), up);
    } else if (const auto* name = std::get_if<std::string>(&camera.target)) {
      followers_.push_back({cameras_.size() - 1, *name, up});
    }
  }

  std::vector<NamedCamera>& cameras_;
  std::string prefix_;
  std::map<std::string_view, Vec3d> origins_;
  std::vector<Follower> followers_;
};

}  // namespace

std::vector<NamedCamera> Scene::cameras(double time) const {
  std::vector<NamedCamera> found;
  CameraFinder(found, "").find(*this, rootState(time));
  return found;
}

Camera Scene::camera(std::string_view name, double time) const {
  const std::vector<NamedCamera> all = cameras(time);
  std::vector<std::string_view> names;
  for (const NamedCamera& each : all) {
    if (each.name == name) return each.camera;
    if (!each.name.empty()) names.emplace_back(each.name);
  }
  throw Error(fmt::format("the scene has no camera named {}; {}", excerpt(name), suggestion(name, names)));
}

}  // namespace terrazzo
