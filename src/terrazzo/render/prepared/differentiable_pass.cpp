#include "terrazzo/render/prepared/differentiable_pass.h"

#include "terrazzo/core/error.h"

namespace terrazzo {

void requireDifferentiable(const Camera& camera) {
  camera.validate();
  if (!camera.lens.isPlainPinhole()) throw Error("gradients need a pinhole camera without distortion");
}

Pass differentiablePass(const DrawList& list, const Camera& camera, float maxSplatAlpha) {
  requireDifferentiable(camera);
  return {.instances = list.instances,
          .camera = camera,
          .background = list.background,
          .lights = lightsInCameraFrame(list, camera),
          .maxSplatAlpha = maxSplatAlpha,
          .occluders = list.occluders};
}

}  // namespace terrazzo
