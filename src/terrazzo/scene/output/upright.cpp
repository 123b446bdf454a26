#include "terrazzo/scene/output/upright.h"

#include <cmath>
#include <utility>

#include "terrazzo/io/formats/formats.h"

namespace terrazzo {
namespace {

// A light's range and its falloff are in the world's units, so they do not follow a parent's scale.
void rescaleLight(SceneLight& light, double scale) {
  if (light.type == SceneLight::Type::Point || light.type == SceneLight::Type::Spot) {
    light.intensity *= static_cast<float>(scale * scale);
    light.range *= scale;
  }
  if (light.shadow) light.shadow->reach *= scale;
}

}  // namespace

Mat4d uprightFromScene(const Scene& scene, std::optional<double> metersPerUnit) {
  Mat3d rotation = uprightFromWorld(scene.upDirection());
  // A north along the up direction has no heading, and rounding would choose one.
  constexpr double kLeastLevelShare = 1e-9;
  const Vec3d north = rotation * scene.north.value_or(Vec3d(0));
  if (std::hypot(north.x, north.z) > kLeastLevelShare * std::abs(north.y)) {
    rotation = glm::mat3_cast(glm::angleAxis(std::atan2(north.x, 0 - north.z), Vec3d(0, 1, 0))) * rotation;
  }
  const Mat3d linear = rotation * metersPerUnit.value_or(scene.metersPerUnit.value_or(1));
  Mat4d result(linear);
  result[3] = Vec4d(Vec3d(0) - linear * scene.floor.value_or(Vec3d(0)), 1);
  return result;
}

void fillLeveling(Scene& scene, const Scene& other) {
  if (!scene.up) scene.up = other.up;
  if (!scene.floor) scene.floor = other.floor;
  if (!scene.north) scene.north = other.north;
  if (!scene.metersPerUnit) scene.metersPerUnit = other.metersPerUnit;
}

Scene placedIn(Scene scene, const Placement& placement) {
  if (placement == Placement{}) return scene;
  SceneObject parent{.placement = placement, .children = std::exchange(scene.objects, {})};
  for (const SceneLight& light : std::exchange(scene.lights, {})) parent.children.push_back({.light = light});
  scene.objects.push_back(std::move(parent));

  const Mat4d newFromOld = placement.parentFromObject();
  const Mat3d linear(newFromOld);
  if (scene.up) scene.up = glm::normalize(*scene.up * glm::inverse(linear));  // it is the floor's normal
  if (scene.north) scene.north = glm::normalize(linear * *scene.north);
  if (scene.floor) scene.floor = transformPoint(newFromOld, *scene.floor);
  if (scene.metersPerUnit) *scene.metersPerUnit /= std::cbrt(std::abs(glm::determinant(linear)));
  return scene;
}

Scene upright(Scene scene, std::optional<double> metersPerUnit) {
  const Mat4d matrix = uprightFromScene(scene, metersPerUnit);
  const double scale = metersPerUnit.value_or(scene.metersPerUnit.value_or(1));
  if (matrix != Mat4d(1)) scene = placedIn(std::move(scene), {.matrix = matrix});
  forEachObject(scene.objects, [&](SceneObject& object) {
    if (object.light) rescaleLight(*object.light, scale);
  });
  // These are set, and not computed, so that they are exact.
  scene.up = {0, 1, 0};
  if (scene.floor) scene.floor = Vec3d(0);
  if (scene.north) scene.north = {0, 0, -1};
  if (scene.metersPerUnit || metersPerUnit) scene.metersPerUnit = 1;
  return scene;
}

}  // namespace terrazzo
