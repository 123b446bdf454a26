// Renders one opaque mesh with an SH texture on the CPU, and backpropagates a loss from the pixels to its texels.
#pragma once

#include <functional>

#include "terrazzo/render/cpu/pipeline.h"

namespace terrazzo::cpu {

// A run is this many consecutive texels, whose gradients fit in the cache together.
inline constexpr uint32_t kTexelsPerRun = 1024;

struct TexelGradients {
  uint32_t firstTexel = 0;
  std::vector<uint32_t> reached;  // the texels that were read, relative to firstTexel; no others are set
  std::array<Vec3Lanes, kTexelsPerRun>
      valueGradients;                           // the gradients of each texel, by channel and then by coefficient
  std::array<float, kTexelsPerRun> coverage{};  // the sum of a texel's weights over the pixels
};

// Its results do not depend on the number of threads.
class ShTextureRenderer {
 public:
  ShTextureRenderer() { pipeline_.logTapsTo(logs_); }
  ShTextureRenderer(const ShTextureRenderer&) = delete;
  ShTextureRenderer& operator=(const ShTextureRenderer&) = delete;

  // The forward pass. It draws into floatColor, over black. The frame and the logs are valid until the next call.
  const Frame& draw(const Instance& mesh, const Camera& camera);
  std::span<const TapLog> logs() const { return logs_; }

  // The backward pass of the last draw(). `colorGradient` is with respect to floatColor. Clamping is ignored, so that
  // no colour gets stuck out of range. `learn` is called from any thread, once for each run of texels that was read.
  void backward(const FloatImage& colorGradient, const std::function<void(const TexelGradients&)>& learn);

 private:
  void sortTaps(const FloatImage& colorGradient);

  Pipeline pipeline_;
  Frame frame_;
  size_t runs_ = 0;
  std::vector<TapLog> logs_;
  Buffer<LoggedTap> sorted_;  // sorted by run; a fragment's index has its bin in the high bits
  std::vector<size_t> runEnds_;
  std::vector<std::unique_ptr<TexelGradients>> gradients_;  // one per worker
};

// No bin has more fragments than samples.
inline constexpr int kFragmentBits = 13;
static_assert(kBinWidth * kBinHeight * kSamples <= 1 << kFragmentBits);

// Accumulates the taps of one run into its texels' gradients.
void sumTexelGradients(std::span<const LoggedTap> taps, std::span<const TapLog> logs, TexelGradients& gradients);

}  // namespace terrazzo::cpu
