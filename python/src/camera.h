// The parts of the Python class Camera that other bindings use.
#pragma once

#include <string>

#include "terrazzo/core/camera.h"

namespace terrazzo::python {

// Raises ValueError for an unknown name.
Projection projectionNamed(const std::string& name);

// `matrix` is from camera to world. Raises ValueError if it scales or shears.
Camera posedCamera(Camera camera, const Mat4d& matrix);

}  // namespace terrazzo::python
