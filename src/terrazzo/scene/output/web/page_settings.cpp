#include "terrazzo/scene/output/web/page_settings.h"

#include <cmath>

#include "terrazzo/core/finite.h"
#include "terrazzo/io/formats/gltf/output.h"
#include "terrazzo/render/prepared/lights.h"

namespace terrazzo::web {
namespace {

using gltf::asJson;

constexpr double kDrawnDistance = 10;

// The page's cameras look along -Z with +Y up, as in glTF.
constexpr Vec3d kFlipYZ(1, -1, -1);

Json viewSettings(const FirstView& view, const Vec3d& up) {
  const Camera& camera = view.camera;
  const Mat3d& axes = camera.worldFromCamera;
  const Quatd turn = glm::quat_cast(Mat3d(axes[0], -axes[1], -axes[2]));
  const Vec2d offset = (Vec2d(camera.width, camera.height) / 2.0 - camera.principal) / camera.focal;
  return {{"rotation", asJson(Vec4d(turn.x, turn.y, turn.z, turn.w))},
          {"distance", kDrawnDistance},
          {"up", asJson(glm::normalize(up))},
          {"halfWidth", view.halfWidth},
          {"halfHeight", camera.height / (2 * camera.focal.y)},
          {"pixelAspect", camera.focal.y / camera.focal.x},
          {"offset", {offset.x, -offset.y}}};
}

Json studioLights() {
  const Lights studio = lightsInCameraFrame({}, {});
  Json lights = Json::array();
  for (const Lights::Directional& light : studio.directional) {
    lights.push_back(
        {{"type", "directional"}, {"color", asJson(light.color)}, {"direction", asJson(light.direction * kFlipYZ)}});
  }
  return {{"ambient", asJson(studio.ambient)}, {"followsCamera", true}, {"lights", lights}};
}

Json sceneLights(const Lighting& lighting, const Mat4d& drawnFromScene) {
  const Mat3d linear(drawnFromScene);
  const double scale = std::cbrt(std::abs(glm::determinant(linear)));
  const auto turned = [&](const Vec3d& direction) { return asJson(unitOrZero(linear * direction)); };
  Json lights = Json::array();
  for (const DirectionalLight& light : lighting.directional)
    lights.push_back({{"type", "directional"}, {"color", asJson(light.color)}, {"direction", turned(light.direction)}});
  for (const PointLight& light : lighting.point) {
    Json json{{"type", light.spot ? "spot" : "omni"},
              {"color", asJson(Vec3d(light.color) * scale * scale)},
              {"position", asJson(transformPoint(drawnFromScene, light.position))}};
    if (std::isfinite(light.range)) json["range"] = light.range * scale;
    if (light.spot) {
      json.update({{"direction", turned(light.spot->direction)},
                   {"innerDegrees", glm::degrees(light.spot->innerAngle)},
                   {"outerDegrees", glm::degrees(light.spot->outerAngle)}});
    }
    lights.push_back(std::move(json));
  }
  return {{"ambient", asJson(lighting.ambient)}, {"followsCamera", false}, {"lights", lights}};
}

}  // namespace

Mat4d drawnFromPage(const FirstView& view) {
  const double scale = kDrawnDistance / view.distance;
  const Vec3d pivot = view.camera.position + view.distance * view.camera.worldFromCamera[2];
  Mat4d matrix(scale);
  matrix[3] = Vec4d(-scale * pivot, 1);
  return matrix;
}

Json settingsOfPage(const Content& content, const FirstView& view) {
  const std::optional<Lighting>& lighting = content.lighting;
  return {{"view", viewSettings(view, content.up)},
          {"background", asJson(content.scene.background.value_or(Vec3(0)))},
          {"lighting", lighting && !lighting->environment
                           ? sceneLights(*lighting, drawnFromPage(view) * content.pageFromScene)
                           : studioLights()}};
}

}  // namespace terrazzo::web
