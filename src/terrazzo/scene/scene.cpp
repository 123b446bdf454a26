#include "terrazzo/scene/scene.h"

#include <cmath>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

struct TreeWalk {
  const std::function<void(const PlacedObject&)>& visit;
  uint32_t lastId = 0;

  void descend(const std::vector<SceneObject>& objects, const Mat4d& worldFromParent, float parentOpacity) {
    for (const SceneObject& object : objects) {
      const Mat4d worldFromObject = worldFromParent * object.placement.parentFromObject();
      const float opacity = parentOpacity * object.opacity;
      if (object.asset) visit({object, worldFromObject, opacity, ++lastId});
      descend(object.children, worldFromObject, opacity);
    }
  }
};

Vec3d nearestAxis(const Vec3d& direction) {
  int longest = 1;
  for (const int axis : {0, 2}) {
    if (std::abs(direction[axis]) > std::abs(direction[longest])) longest = axis;
  }
  Vec3d result(0);
  result[longest] = direction[longest] < 0 ? -1 : 1;
  return result;
}

}  // namespace

void Scene::forEachPlaced(const std::function<void(const PlacedObject&)>& visit) const {
  TreeWalk{visit}.descend(objects, Mat4d(1), 1);
}

DrawList Scene::drawList(double /*time*/) const {
  DrawList list{.background = background.value_or(Vec3(0)), .lighting = lighting};
  forEachPlaced([&](const PlacedObject& placed) {
    for (const Asset::Part& part : placed.object.asset->parts) {
      list.instances.push_back({part.model, placed.worldFromObject * part.assetFromModel, placed.opacity, placed.id});
    }
  });
  return list;
}

double Scene::duration() const { return 0; }

std::vector<NamedCamera> Scene::cameras(double /*time*/) const { return {}; }

Camera Scene::camera(std::string_view name, double time) const {
  for (const NamedCamera& each : cameras(time)) {
    if (each.name == name) return each.camera;
  }
  throw Error("the scene has no camera named '" + std::string(name) + "'");
}

Vec3d Scene::upDirection() const {
  if (up) return *up;
  Vec3d result(0, 1, 0);
  forEachPlaced([&](const PlacedObject& placed) {
    if (placed.id == 1) result = nearestAxis(Mat3d(placed.worldFromObject) * placed.object.asset->up);
  });
  return result;
}

}  // namespace terrazzo
