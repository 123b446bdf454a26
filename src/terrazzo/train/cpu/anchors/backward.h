// The backward pass through the anchors' decoder. It turns gradients with respect to the decoded Gaussians into
// gradients with respect to the anchors' rows and the networks' weights.
#pragma once

#include "terrazzo/render/cpu/backward/differentiable_renderer.h"
#include "terrazzo/render/cpu/project/decoded_anchors.h"
#include "terrazzo/train/methods/constants.h"

namespace terrazzo::train::anchor {

// The gradient of one visible anchor.
struct AnchorGradient {
  size_t anchor;
  std::span<const float> row;

  // The remaining fields are statistics for densification.
  Vec3 direction;
  float distance;
  float area;                                          // that its splats cover, in pixels
  float size;                                          // of its largest splat, in pixels
  std::array<float, Anchors::kMostSplatsEach> scores;  // the densification score of each splat
};

// The callback may change the anchor's row.
using AnchorUpdate = std::function<void(const AnchorGradient&)>;

// It keeps its memory from call to call. Its results do not depend on the number of threads.
class AnchorBackward {
 public:
  // Differentiates the renderer's last frame, whose trained splats were `decoded`. Splats under `leastSize` pixels are
  // left out. `learn` is called from any thread.
  cpu::MotionGradient run(cpu::DifferentiableRenderer& renderer, const cpu::DecodedAnchors& decoded,
                          const cpu::FrameGradient& gradient, float leastSize, const AnchorUpdate& learn);

  std::span<const float> weightGradients() const { return weightGradients_; }

 private:
  Buffer<cpu::SplatGradient> groups_;
  std::vector<uint8_t> shown_;     // whether each of groups_ is set
  std::vector<FloatLanes> parts_;  // each task's sums for the weights
  std::vector<float> weightGradients_;
};

// One batch of decoded anchors, with the gradient of each of its groups of splats.
struct ShownBatch {
  const cpu::AnchorDraw& draw;
  std::span<const int32_t> anchors;
  const cpu::SplatGradient* groups;
  const uint8_t* shown;
  float leastSize;
};

// Adds to `weightGradients`.
void differentiateBatch(const ShownBatch& batch, FloatLanes* weightGradients, const AnchorUpdate& learn);

}  // namespace terrazzo::train::anchor
