// Placed models and a camera in, layers out. docs/pixel.md defines the result.
#pragma once

#include <memory>

#include "terrazzo/core/camera.h"
#include "terrazzo/render/draw_list.h"
#include "terrazzo/render/frame.h"

namespace terrazzo {

enum class Backend {
  Cpu,        // vectorized and threaded
  Reference,  // plain double precision, to test against
};

// Keeps its working memory from frame to frame. One thread uses it at a time; renderers share what they derive
// from a model, so one a thread costs little.
class Renderer {
 public:
  static std::unique_ptr<Renderer> create(Backend backend = Backend::Cpu);
  ~Renderer();

  // Derives now what the first frame with `model` would, so that a thread that loads models can spare that frame.
  static void prepare(const SharedModel& model);

  // Reuses the memory of `frame`. Throws Error for an invalid camera, model, style or light.
  void render(const DrawList& list, const Camera& camera, const Layers& layers, Frame& frame);

  Frame render(const DrawList& list, const Camera& camera, const Layers& layers = {}) {
    Frame frame;
    render(list, camera, layers, frame);
    return frame;
  }

 private:
  struct Parts;

  Renderer();

  std::unique_ptr<Parts> parts_;
};

}  // namespace terrazzo
