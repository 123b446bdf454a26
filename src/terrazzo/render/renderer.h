// Renders a list of placed models through a camera into the layers of a frame. docs/reference/pixel.md defines the
// result.
#pragma once

#include <functional>
#include <memory>

#include "terrazzo/core/camera.h"
#include "terrazzo/render/devices.h"
#include "terrazzo/render/draw_list.h"
#include "terrazzo/render/frame.h"

namespace terrazzo {

class Device;
struct DeviceLayers;

// A sequence of views for renderEach(). A function may be called again for the same view, and must then return the
// same.
struct ViewSource {
  size_t count = 0;
  std::function<Camera(size_t view)> camera;
  std::function<DrawList(size_t view)> drawList;
  size_t together = 1;  // the number of views in one GPU submission
};

// A renderer keeps its working memory from frame to frame, and one thread uses it at a time. Renderers share the packed
// forms of models, so one renderer per thread costs little.
class Renderer {
 public:
  static std::unique_ptr<Renderer> create(Backend backend = Backend::Cpu);
  // Throws Error if the device is missing or cannot be used.
  static std::unique_ptr<Renderer> createOn(const DeviceChoice& choice);
  ~Renderer();

  // Returns the device in use. With Backend::Auto it changes to the CPU if the GPU fails.
  DeviceReport device() const;

  // Packs `model` ahead of time. A loading thread can call it, so that the first frame with the model does not stall.
  static void prepare(const SharedModel& model);

  // Reuses the memory of `frame`. Throws Error for an invalid camera, model, style or light.
  void render(const DrawList& list, const Camera& camera, const Layers& layers, Frame& frame);

  Frame render(const DrawList& list, const Camera& camera, const Layers& layers = {}) {
    Frame frame;
    render(list, camera, layers, frame);
    return frame;
  }

  // Calls `take` with each view's frame, in order. `take` may swap the frame for another. Meanwhile a GPU renders the
  // next views.
  void renderEach(const ViewSource& views, const Layers& layers, const std::function<void(size_t view, Frame&)>& take);

 private:
  friend class BatchRenderer;
  struct Parts;

  Renderer();

  const std::shared_ptr<Device>& openedDevice() const;

  // For a batch that is drawn by render(). See Rasterizer::setInBatch().
  void setInBatch(bool inBatch);

  // The same as renderEach(), but several threads call the functions of `views` at once.
  void renderBatch(const ViewSource& views, const Layers& layers, const DeviceLayers& onDevice,
                   const std::function<void(size_t view, Frame&)>& take);

  std::unique_ptr<Parts> parts_;
};

}  // namespace terrazzo
