// Chooses the near plane for a camera that has none. It follows each model's own scale, so that scaling a scene with
// its camera changes nothing, and neither does adding a much larger or smaller object.
#pragma once

#include "terrazzo/core/camera.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

// Returns the distance in the model's units. It samples a fixed number of primitives, however many there are.
double modelNearPlane(const Model& model);

// Returns the distance in scene units, given modelNearPlane() of the instance's model.
double nearPlane(const Camera& camera, const Instance& instance, double modelNear);

}  // namespace terrazzo
