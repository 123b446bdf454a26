#include "terrazzo/scene/output/upright.h"

#include <cmath>
#include <utility>

#include "terrazzo/io/formats/formats.h"

namespace terrazzo {

Mat4d uprightFromScene(const Scene& scene, std::optional<double> metersPerUnit) {
  Mat3d rotation = uprightFromWorld(scene.upDirection());
  if (scene.north) {
    const Vec3d north = rotation * *scene.north;
    rotation = glm::mat3_cast(glm::angleAxis(std::atan2(north.x, 0 - north.z), Vec3d(0, 1, 0))) * rotation;
  }
  const Mat3d linear = rotation * metersPerUnit.value_or(scene.metersPerUnit.value_or(1));
  Mat4d result(linear);
  result[3] = Vec4d(Vec3d(0) - linear * scene.floor.value_or(Vec3d(0)), 1);
  return result;
}

Scene placedIn(Scene scene, const Placement& placement) {
  if (placement == Placement{}) return scene;
  SceneObject parent{.placement = placement, .children = std::exchange(scene.objects, {})};
  for (const SceneLight& light : std::exchange(scene.lights, {})) parent.children.push_back({.light = light});
  scene.objects.push_back(std::move(parent));

  const Mat4d newFromOld = placement.parentFromObject();
  const Mat3d linear(newFromOld);
  if (scene.up) scene.up = glm::normalize(linear * *scene.up);
  if (scene.north) scene.north = glm::normalize(linear * *scene.north);
  if (scene.floor) scene.floor = transformPoint(newFromOld, *scene.floor);
  if (scene.metersPerUnit) *scene.metersPerUnit /= std::cbrt(std::abs(glm::determinant(linear)));
  return scene;
}

Scene upright(Scene scene, std::optional<double> metersPerUnit) {
  const Mat4d matrix = uprightFromScene(scene, metersPerUnit);
  scene = placedIn(std::move(scene), {.matrix = matrix});
  // These are set, and not computed, so that they are exact.
  scene.up = {0, 1, 0};
  if (scene.floor) scene.floor = Vec3d(0);
  if (scene.north) scene.north = {0, 0, -1};
  if (scene.metersPerUnit || metersPerUnit) scene.metersPerUnit = 1;
  return scene;
}

}  // namespace terrazzo
