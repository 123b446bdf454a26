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

// The caller's own arrays to draw into, by the names of layers.
using OutArrays = std::optional<nb::typed<nb::dict, std::string, nb::any>>;

// The arrays that a batch of views is drawn into. It needs the GIL.
class BatchArrays {
 public:
  // `batch` has the axes before those of a picture. Raises ValueError and TypeError.
  BatchArrays(const Shape& batch, std::span<const Camera> cameras, const LayerNames& layers, const OutArrays& out);

  // `listOf` runs without the GIL, on several threads.
  FrameArrays draw(RendererPool& renderers, const std::function<DrawList(size_t view)>& listOf);

 private:
  std::span<const Camera> cameras_;
  Layers layers_;
  FrameArrays arrays_;
  std::array<nb::ndarray<>, 6> memory_;
};

FrameArrays renderView(SceneHandle& scene, const Camera& camera, const LayerNames& layers, double time,
                       const OutArrays& out = {});
FrameArrays renderViews(SceneHandle& scene, const std::vector<Camera>& cameras, const LayerNames& layers, double time,
                        const OutArrays& out);

}  // namespace terrazzo::python
