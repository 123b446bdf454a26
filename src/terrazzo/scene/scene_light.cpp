#include "terrazzo/scene/scene_light.h"

#include <algorithm>

#include "terrazzo/core/axes.h"
#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

std::optional<Shadow> placed(std::optional<Shadow> shadow, const Mat4d& worldFromFrame) {
  if (shadow) {
    shadow->center = transformPoint(worldFromFrame, shadow->center);
    shadow->radius *= largestStretch(Mat3d(worldFromFrame));
  }
  return shadow;
}

}  // namespace

void SceneLight::addTo(Lighting& lighting, const Mat4d& worldFromFrame) const {
  const Vec3 light = color * intensity;
  const Vec3d place = transformPoint(worldFromFrame, position);
  const Vec3d stretched = Mat3d(worldFromFrame) * direction;
  const bool isAimed = type == Type::Directional || type == Type::Spot;
  if (isAimed && !(glm::length(stretched) > 0)) return;  // its object is scaled to nothing
  const Vec3d way = glm::normalize(stretched);
  switch (type) {
    case Type::Ambient:
      lighting.ambient += light;
      if (shadow) lighting.ambientOcclusion = std::max(lighting.ambientOcclusion, shadow->strength);
      break;
    case Type::Directional:
      lighting.directional.push_back({way, light, placed(shadow, worldFromFrame)});
      break;
    case Type::Point:
      lighting.point.push_back({place, light, range, std::nullopt, placed(shadow, worldFromFrame)});
      break;
    case Type::Spot:
      lighting.point.push_back({place, light, range,
                                PointLight::Spot{way, glm::radians(innerDegrees), glm::radians(outerDegrees)},
                                placed(shadow, worldFromFrame)});
      break;
    case Type::Environment: {
      if (!file.empty() && !panorama)
        throw Error("an environment has a file but no panorama; call loadPanorama() for it");
      Mat3d worldFromPanorama = glm::transpose(uprightFromWorld(lighting.up));
      // The captures' own light does not turn, and needs only their up.
      if (panorama)
        worldFromPanorama =
            orthogonalFactor(Mat3d(worldFromFrame)) * glm::mat3_cast(glm::normalize(rotation)) * worldFromPanorama;
      lighting.environment = {panorama, worldFromPanorama, light, hasPosition ? std::optional(place) : std::nullopt,
                              placed(shadow, worldFromFrame)};
      break;
    }
  }
}

}  // namespace terrazzo
