#include "terrazzo/render/cpu/backward/sh_texture_renderer.h"

#include <cassert>
#include <utility>

#include "terrazzo/core/parallel.h"
#include "terrazzo/model/sh_texture/sh_texture.h"
#include "terrazzo/render/cpu/simd/no_denormals.h"

namespace terrazzo::cpu {

const Frame& ShTextureRenderer::draw(const Instance& mesh, const Camera& camera) {
  camera.validate();
  runs_ = std::get<Mesh>(*mesh.model).shTexture->layout->texelCount() / kTexelsPerRun + 1;
  fitFrame(camera, {.color = false, .floatColor = true}, frame_);
  pipeline_.draw({{&mesh, 1}, camera}, nullptr, frame_);
  return frame_;
}

// Sorts the taps by run, with a counting sort. It keeps the order of the bins, so that rounding is deterministic.
void ShTextureRenderer::sortTaps(const FloatImage& colorGradient) {
  constexpr size_t kParts = 8;
  const auto forEachBin = [&](const std::function<void(uint32_t, size_t)>& visit) {
    parallelTasks(kParts, [&](size_t part, int) {
      for (size_t bin = part * logs_.size() / kParts; bin < (part + 1) * logs_.size() / kParts; ++bin) visit(bin, part);
    });
  };
  std::vector<std::vector<size_t>> places(kParts, std::vector<size_t>(runs_));
  forEachBin([&](uint32_t bin, size_t part) {
    for (LoggedFragment& fragment : logs_[bin].fragments)
      std::copy_n(&colorGradient.values[size_t{4} * fragment.pixel], 3, fragment.colorGradient.begin());
    for (const LoggedTap& tap : logs_[bin].taps) ++places[part][tap.texel / kTexelsPerRun];
  });
  runEnds_.resize(runs_);
  size_t total = 0;
  for (size_t run = 0; run < runs_; ++run) {
    for (std::vector<size_t>& ofPart : places) total += std::exchange(ofPart[run], total);
    runEnds_[run] = total;
  }
  sorted_.makeRoom(total);
  forEachBin([&](uint32_t bin, size_t part) {
    for (const LoggedTap& tap : logs_[bin].taps) {
      sorted_[places[part][tap.texel / kTexelsPerRun]++] = {tap.texel, bin << kFragmentBits | tap.fragment, tap.weight};
    }
  });
}

void ShTextureRenderer::backward(const FloatImage& colorGradient,
                                 const std::function<void(const TexelGradients&)>& learn) {
  assert(runs_ > 0 && "call draw() before backward()");
  sortTaps(colorGradient);
  gradients_.resize(threadCount());
  parallelTasks(runs_, [&](size_t run, int worker) {
    const size_t begin = run == 0 ? 0 : runEnds_[run - 1];
    if (begin == runEnds_[run]) return;
    const NoDenormals noDenormals;
    if (!gradients_[worker]) gradients_[worker] = std::make_unique<TexelGradients>();
    TexelGradients& gradients = *gradients_[worker];
    gradients.firstTexel = run * kTexelsPerRun;
    sumTexelGradients({&sorted_[begin], runEnds_[run] - begin}, logs_, gradients);
    learn(gradients);
  });
}

}  // namespace terrazzo::cpu
