#include "terrazzo/render/prepared/lights.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"

namespace terrazzo {
namespace {

Lights::Point pointInCameraFrame(const PointLight& light, const Camera& camera) {
  const Mat3d cameraFromWorld = glm::transpose(camera.worldFromCamera);
  Lights::Point point{cameraFromWorld * (light.position - camera.position), light.color, 1 / light.range, Vec3d(0), 1};
  if (light.spot) {
    constexpr double kSharpestEdge = 1e-3;  // as in glTF
    const double outer = std::cos(light.spot->outerAngle);
    const double scale = 1 / std::max(kSharpestEdge, std::cos(light.spot->innerAngle) - outer);
    point.coneAxis = cameraFromWorld * glm::normalize(light.spot->direction) * scale;
    point.coneOffset = -outer * scale;
  }
  return point;
}

bool isDirection(const Vec3d& vector) { return std::isnormal(glm::length(vector)); }

void validate(const Shadow& shadow) {
  if (!(shadow.strength >= 0 && shadow.strength <= 1)) throw Error("a shadow's strength must be from 0 to 1");
  if (shadow.size < Shadow::kMinSize || shadow.size > Shadow::kMaxSize) {
    throw Error(fmt::format("a shadow's size must be from {} to {}", Shadow::kMinSize, Shadow::kMaxSize));
  }
  if (!(shadow.radius >= 0) || !isFinite(Vec4d(shadow.center, shadow.radius))) {
    throw Error("a shadow's centre and radius must be finite, and the radius 0 or more");
  }
  if (!(shadow.reach >= 0)) throw Error("a shadow's reach must be 0 or more");
  if (shadow.softness && !(*shadow.softness >= 0 && *shadow.softness <= Shadow::kMaxSoftness))
    throw Error(fmt::format("a shadow's softness must be from 0 to {} degrees", Shadow::kMaxSoftness));
}

void validate(const EnvironmentLight& light) {
  if (const FloatImage* image = light.panorama.get(); image != nullptr) {
    if (image->width < 1 || image->height < 1 || image->channels < 3 ||
        image->values.size() != static_cast<size_t>(image->width) * image->height * image->channels)
      throw Error("a panorama must have three or four values for each of its pixels");
  }
  const Mat3d squares = glm::transpose(light.worldFromPanorama) * light.worldFromPanorama - Mat3d(1);
  if (!(glm::length(squares[0]) + glm::length(squares[1]) + glm::length(squares[2]) < 1e-3))
    throw Error("an environment's matrix must be a rotation");
  if (light.position && !isFinite(*light.position)) throw Error("a light's position is not finite");
  if (light.shadow) validate(*light.shadow);
}

void validate(const PointLight& light) {
  if (!isFinite(light.position)) throw Error("a light's position is not finite");
  if (!(light.range > 0)) throw Error("a light's range must be positive");
  if (light.shadow) validate(*light.shadow);
  if (!light.spot) return;
  if (!isDirection(light.spot->direction)) throw Error("a spot light needs a direction");
  if (!(light.spot->innerAngle >= 0 && light.spot->innerAngle <= light.spot->outerAngle &&
        light.spot->outerAngle <= std::numbers::pi)) {
    throw Error("a spot light's angles must rise from inner to outer, within 180 degrees");
  }
}

}  // namespace

const LightProbe* Lights::Environment::probeOf(uint32_t id) const {
  if (probes.empty()) return nullptr;
  const auto found = probeOfId.find(id);
  return probes[found != probeOfId.end() ? found->second : 0].get();
}

Lights lightsInCameraFrame(const DrawList& list, const Camera& camera) {
  if (!list.lighting) {
    // A warm key from over the left shoulder and a cool fill from the right. White stays just under full white.
    return {.ambient = Vec3(0.22F),
            .directional = {{glm::normalize(Vec3d(0.45, 0.70, 0.55)), Vec3(0.74F, 0.72F, 0.68F)},
                            {glm::normalize(Vec3d(-0.85, -0.05, 0.50)), Vec3(0.16F, 0.17F, 0.20F)}}};
  }
  Lights lights{.ambient = list.lighting->ambient, .up = unitOrZero(list.lighting->up) * camera.worldFromCamera};
  for (const DirectionalLight& light : list.lighting->directional) {
    const Vec3d direction = unitOrZero(light.direction);
    lights.directional.push_back({glm::transpose(camera.worldFromCamera) * direction, light.color});
  }
  for (const PointLight& light : list.lighting->point) lights.point.push_back(pointInCameraFrame(light, camera));
  return lights;
}

bool castsShadows(const Lighting& lighting) {
  const auto hasShadow = [](const auto& light) { return light.shadow.has_value(); };
  return std::ranges::any_of(lighting.directional, hasShadow) || std::ranges::any_of(lighting.point, hasShadow) ||
         (lighting.environment && hasShadow(*lighting.environment)) || lighting.ambientOcclusion > 0;
}

void validate(const Lighting& lighting) {
  for (const DirectionalLight& light : lighting.directional) {
    if (!light.shadow) continue;
    if (!isDirection(light.direction)) throw Error("a light that casts shadows needs a direction");
    validate(*light.shadow);
  }
  for (const PointLight& light : lighting.point) validate(light);
  if (lighting.environment) validate(*lighting.environment);
  if (!(lighting.ambientOcclusion >= 0 && lighting.ambientOcclusion <= 1))
    throw Error("ambient occlusion must be from 0 to 1");
}

}  // namespace terrazzo
