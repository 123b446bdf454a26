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
  // `batch` has the axes before those of a picture. `device` is where the arrays go that `out` lacks.
  BatchArrays(std::shared_ptr<RendererPool> renderers, const Shape& batch, std::span<const Camera> cameras,
              const LayerNames& layers, const OutArrays& out, const std::string& device);

  // `listOf` runs without the GIL, on several threads.
  FrameArrays draw(const std::function<DrawList(size_t view)>& listOf);

 private:
  std::shared_ptr<RendererPool> renderers_;
  std::span<const Camera> cameras_;
  FrameArrays arrays_;
  std::vector<nb::ndarray<>> held_;
  LayerArrays memory_;
};

// Returns the arrays of one frame of the camera's size. `draw` fills it, without the GIL.
FrameArrays drawFrame(SceneHandle& scene, const Camera& camera, const LayerNames& layers,
                      const std::function<void(BatchRenderer&, const Layers&, Frame&)>& draw);

FrameArrays renderView(SceneHandle& scene, const Camera& camera, const LayerNames& layers, double time,
                       const OutArrays& out = {}, const std::string& device = "cpu");
FrameArrays renderViews(SceneHandle& scene, const std::vector<Camera>& cameras, const LayerNames& layers, double time,
                        const OutArrays& out, const std::string& device);

}  // namespace terrazzo::python
