// Parses the names of projections, for the Python class Camera.
#pragma once

#include <string>

#include "terrazzo/core/camera.h"

namespace terrazzo::python {

// Raises ValueError for an unknown name.
Projection projectionNamed(const std::string& name);

}  // namespace terrazzo::python
