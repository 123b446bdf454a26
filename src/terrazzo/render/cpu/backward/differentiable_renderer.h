// Renders splats with the CPU back end, and backpropagates a loss from the pixels to the splats' parameters.
#pragma once

#include "terrazzo/render/cpu/backward/backward.h"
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
  // The range of a worker's partial sums that came from one bin.
  struct BinRange {
    int worker = 0;
    size_t begin = 0;
    size_t end = 0;
  };

  void blendBackward(const FrameGradient& gradient);
  void findShownGroups(int sumCount);
  template <size_t kCount>
  void reducePartialSums(size_t firstGroup, size_t endGroup);

  LearnedSplats learned_;
  std::vector<Instance> instances_;  // for solid triangles: the fixed instances, and then the triangles' mesh
  Pass pass_;
  Frame frame_;
  Pipeline pipeline_;
  std::vector<PartialSums> partials_;  // one per worker
  std::vector<BinRange> bins_;
  Buffer<float> sums_;             // by slot; set only in groups that have partial sums
  std::vector<uint8_t> hasSums_;   // whether each visible group has partial sums
  std::vector<ShownGroup> shown_;  // the groups that have some
  std::vector<MotionGradient> motions_;
};

}  // namespace terrazzo::cpu
