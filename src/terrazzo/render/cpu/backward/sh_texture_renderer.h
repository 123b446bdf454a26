// The cpu back end on one opaque mesh with an SH texture, with the backward pass of its shading.
#pragma once

#include <functional>

#include "terrazzo/render/cpu/pipeline.h"

namespace terrazzo::cpu {

// Texels with neighbouring numbers, whose gradients fit in the cache together.
inline constexpr uint32_t kTexelsARun = 1024;

struct TexelGradients {
  uint32_t firstTexel = 0;
  std::vector<uint32_t> reached;               // those that a pixel read, counted from the first; the rest are not set
  std::array<Vec3Lanes, kTexelsARun> byValue;  // by channel, and then by coefficient
  std::array<float, kTexelsARun> coverage{};   // the sum of a texel's weights over the pixels
};

// Its results do not depend on the number of threads.
class ShTextureRenderer {
 public:
  ShTextureRenderer() { pipeline_.logTapsTo(logs_); }
  ShTextureRenderer(const ShTextureRenderer&) = delete;
  ShTextureRenderer& operator=(const ShTextureRenderer&) = delete;

  // Into floatColor, over black. The frame and the logs hold until the next call.
  const Frame& draw(const Instance& mesh, const Camera& camera);
  std::span<const TapLog> logs() const { return logs_; }

  // `byColor` is over the last frame's floatColor; that colours are clamped is ignored, so that none is stuck outside.
  // `learn` is called from any thread, once for each run of texels that was read.
  void backward(const FloatImage& byColor, const std::function<void(const TexelGradients&)>& learn);

 private:
  void sortTaps(const FloatImage& byColor);

  Pipeline pipeline_;
  Frame frame_;
  size_t runs_ = 0;
  std::vector<TapLog> logs_;
  Buffer<LoggedTap> sorted_;  // by run; a fragment's number has its bin in the high bits
  std::vector<size_t> runEnds_;
  std::vector<std::unique_ptr<TexelGradients>> gradients_;  // one a worker
};

// No bin has more fragments than samples.
inline constexpr int kFragmentBits = 13;
static_assert(kBinWidth * kBinHeight * kSamples <= 1 << kFragmentBits);

// Adds up the taps of one run.
void sumTexelGradients(std::span<const LoggedTap> taps, std::span<const TapLog> logs, TexelGradients& gradients);

}  // namespace terrazzo::cpu
