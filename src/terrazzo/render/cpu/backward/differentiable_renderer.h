// Renders splats with the CPU back end, and backpropagates a loss from the pixels to the splats' parameters.
#pragma once

#include "terrazzo/render/cpu/backward/partial_sums.h"
#include "terrazzo/render/cpu/backward/spare_layer.h"
#include "terrazzo/render/cpu/pipeline.h"
#include "terrazzo/render/draw_list.h"

namespace terrazzo::cpu {

// Its results do not depend on the number of threads.
class DifferentiableRenderer {
 public:
  // The forward pass. It draws `learned` among the fixed instances, without shadows, into floatColor and the layers of
  // `detail`. The camera must be a plain pinhole. The frame is valid until the next call.
  const Frame& draw(const LearnedSplats& learned, const DrawList& fixed, const Camera& camera, Detail detail);

  // Blends the last frame again with other colours, which then count as its arguments. See LearnedSplats::colors.
  const Frame& recolor(std::span<const Vec3> colors);

  // Calls visit(index in the model, record) for each learned splat that the last frame has on the screen.
  void forEachOnScreen(const std::function<void(uint32_t, const ProjectedSplat&)>& visit);

  // The backward pass of the last draw(), whose arguments must not have changed. `learn` is called from any thread,
  // once for each group that contributed to a pixel.
  MotionGradient backward(const FrameGradient& gradient, const SplatGradientCallback& learn);

 private:
  void fitLayers(const Camera& camera, Detail detail);
  void blendBackward(const FrameGradient& gradient);

  LearnedSplats learned_;
  std::vector<Instance> instances_;  // for solid triangles: the fixed instances, and then the triangles' mesh
  Pass pass_;
  Frame frame_;
  Pipeline pipeline_;
  SpareLayer spareColor_, spareDepth_, spareNormal_, spareSpread_;
  PartialSumStore partials_;
  std::vector<MotionGradient> motions_;  // by chunk of the partial sums
};

}  // namespace terrazzo::cpu
