// Placed models and a camera in, layers out. docs/pixel.md defines the result.
#pragma once

#include <functional>
#include <memory>

#include "terrazzo/core/camera.h"
#include "terrazzo/render/devices.h"
#include "terrazzo/render/draw_list.h"
#include "terrazzo/render/frame.h"

namespace terrazzo {

// Views to draw in turn. Each function may be asked for a view more than once, and must then answer alike.
struct ViewSource {
  size_t count = 0;
  std::function<Camera(size_t view)> camera;
  std::function<DrawList(size_t view)> drawList;
  size_t together = 1;  // how many a GPU is given in one submission
};

// Keeps its working memory from frame to frame. One thread uses it at a time; renderers share what they derive
// from a model, so one a thread costs little.
class Renderer {
 public:
  static std::unique_ptr<Renderer> create(Backend backend = Backend::Cpu);
  // Throws Error if the device is missing or cannot be used.
  static std::unique_ptr<Renderer> createOn(const DeviceChoice& choice);
  ~Renderer();

  // With Backend::Auto it changes to the CPU if the GPU fails.
  DeviceReport device() const;

  // Derives now what the first frame with `model` would, so that a thread that loads models can spare that frame.
  static void prepare(const SharedModel& model);

  // Reuses the memory of `frame`. Throws Error for an invalid camera, model, style or light.
  void render(const DrawList& list, const Camera& camera, const Layers& layers, Frame& frame);

  Frame render(const DrawList& list, const Camera& camera, const Layers& layers = {}) {
    Frame frame;
    render(list, camera, layers, frame);
    return frame;
  }

  // Calls `take` with each view's frame, in order. It may swap the frame for another. A GPU draws the next views
  // meanwhile.
  void renderEach(const ViewSource& views, const Layers& layers, const std::function<void(size_t view, Frame&)>& take);

 private:
  struct Parts;

  Renderer();

  std::unique_ptr<Parts> parts_;
};

}  // namespace terrazzo
