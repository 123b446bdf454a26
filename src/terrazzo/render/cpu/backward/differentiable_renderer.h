// The cpu back end, with the backward passes of its stages.
#pragma once

#include "terrazzo/render/cpu/backward/backward.h"
#include "terrazzo/render/cpu/pipeline.h"
#include "terrazzo/render/draw_list.h"

namespace terrazzo::cpu {

// Its results do not depend on the number of threads.
class DifferentiableRenderer {
 public:
  // Draws `learned` among the fixed instances, which cast no shadows, into floatColor and the layers of `detail`. The
  // camera must be a plain pinhole. The frame holds until the next call.
  const Frame& draw(const LearnedSplats& learned, const DrawList& fixed, const Camera& camera, Detail detail);

  // For the last frame, whose arguments must still be as they were. `learn` is called from any thread, once for each
  // group that showed.
  MotionGradient backward(const FrameGradient& gradient, const SplatLearner& learn);

 private:
  // A bin's part of a worker's shares.
  struct BinShares {
    int worker = 0;
    size_t begin = 0;
    size_t end = 0;
  };

  void findShares(const FrameGradient& gradient);
  void findShownGroups(int sumCount);
  template <size_t kCount>
  void sumShares(size_t firstGroup, size_t endGroup);

  LearnedSplats learned_;
  std::vector<Instance> instances_;  // the fixed ones and the mesh, if what is learned is solid
  Pass pass_;
  Frame frame_;
  Pipeline pipeline_;
  std::vector<SplatShares> shares_;  // one a worker
  std::vector<BinShares> bins_;
  Buffer<float> sums_;             // by slot, in the groups that have a share
  std::vector<uint8_t> shared_;    // whether each visible group has one
  std::vector<ShownGroup> shown_;  // those that have
  std::vector<MotionGradient> motions_;
};

}  // namespace terrazzo::cpu
