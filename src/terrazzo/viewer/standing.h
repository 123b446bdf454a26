// Finds a place for models that are added to a scene.
#pragma once

#include <span>

#include "terrazzo/scene/scene.h"

namespace terrazzo::viewer {

// Stands loaded models upright in a row, on the side `right` of what the scene shows, and on its floor or else level
// with its lowest point. A glTF gets its true size if the scene knows its meters. Any other model is resized only if it
// would be out of proportion.
void standBeside(const Scene& scene, const Vec3d& right, std::span<SceneObject> models);

}  // namespace terrazzo::viewer
