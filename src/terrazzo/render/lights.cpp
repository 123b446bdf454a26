#include "terrazzo/render/lights.h"

namespace terrazzo {

Lighting lightingInCameraFrame(const DrawList& list, const Camera& camera) {
  if (!list.lighting) {
    // A warm key from over the left shoulder and a cool fill from the right. White stays just under full white.
    return {.ambient = Vec3(0.22F),
            .directional = {{glm::normalize(Vec3d(0.45, 0.70, 0.55)), Vec3(0.74F, 0.72F, 0.68F)},
                            {glm::normalize(Vec3d(-0.85, -0.05, 0.50)), Vec3(0.16F, 0.17F, 0.20F)}}};
  }
  Lighting lighting{.ambient = list.lighting->ambient};
  for (const DirectionalLight& light : list.lighting->directional) {
    if (!(glm::length(light.direction) > 0)) continue;
    lighting.directional.push_back(
        {glm::transpose(camera.worldFromCamera) * glm::normalize(light.direction), light.color});
  }
  return lighting;
}

}  // namespace terrazzo
