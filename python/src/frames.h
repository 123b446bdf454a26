// Draws a scene's layers into NumPy arrays.
#pragma once

#include <array>

#include "scene.h"

namespace terrazzo::python {

// terrazzo.Frame: an array for each layer that was asked for.
struct FrameArrays {
  std::array<nb::object, 6> layers;
};

using LayerNames = std::variant<std::string, std::vector<std::string>>;

FrameArrays renderView(SceneHandle& scene, const Camera& camera, const LayerNames& layers, double time);
FrameArrays renderViews(SceneHandle& scene, const std::vector<Camera>& cameras, const LayerNames& layers, double time);

}  // namespace terrazzo::python
