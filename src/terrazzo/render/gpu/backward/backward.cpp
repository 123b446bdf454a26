#include "terrazzo/render/gpu/backward/backward.h"

#include <bit>

#include "terrazzo/render/gpu/overflow.h"
#include "terrazzo/render/gpu/stages.h"

namespace terrazzo::gpu {
namespace {

constexpr Kernel kCheckPass{"check_pass", 0, Kernel::Threads::OneSubgroup};
constexpr Kernel kBlendBackward{
    "blend_backward",
    kWithSurfaces | kWithTriangleSplats | kWithMeshes | kWithLearnedTriangles | kWithFloatColors | kWithAbsMeans,
    Kernel::Threads::OneSubgroup};
constexpr Kernel kSolidBackward{"solid_backward"};
constexpr Kernel kShTextureBackward{"sh_texture_backward"};

Sums roomForSums(Recorder& recorder, size_t count) {
  return {recorder.roomOfZeros(recorder.workspace.sums, count * sizeof(ivec2)).address,
          sumScaleFor(recorder, kLargestSplatTerm)};
}

BackwardCall callFor(const Recorder& recorder, const FrameGradient& gradient, const Sums& sums) {
  return {.gradient = gradient, .sums = sums.values, .draw = recorder.plan.learnedDraw, .sumScale = sums.scale};
}

}  // namespace

// It is a power of two, so that a constant term such as a quarter leaves no parts of a step to pile up.
float sumScaleFor(const Recorder& recorder, size_t largest) {
  constexpr size_t kFewestPixels = 1 << 14;  // in a smaller frame, one steep pixel could outweigh all others
  return 0x1p31F / static_cast<float>(std::bit_ceil(std::max(recorder.pixels(), kFewestPixels) * largest));
}

void checkPass(Recorder& recorder) {
  const uint failing = kListTooLong | kLoopCutShort | kMissingTexels | eventsBeyond(recorder.sort());
  recorder.run(kCheckPass, CheckCall{recorder.counters(), failing}, uvec2(1));
}

Sums blendBackward(Recorder& recorder, Address entries, const FrameGradient& gradient) {
  const uint features = recorder.plan.features;
  const uint each = (features & kWithLearnedTriangles) != 0 ? kTriangleSums
                    : (features & kWithSurfaces) != 0       ? kGaussianSums
                                                            : kPlainGaussianSums;
  const Sums sums = roomForSums(recorder, size_t{each} * recorder.data.splatCapacity);
  BackwardCall call = callFor(recorder, gradient, sums);
  call.entries = entries;
  recorder.run(kBlendBackward, call, recorder.blocksOfPixels(backwardRows(recorder)));
  recorder.mark();
  recorder.barrier(Barrier::Shaders);
  return sums;
}

Sums rasterizeSolidBackward(Recorder& recorder, size_t faces, const FrameGradient& gradient) {
  const Sums sums = roomForSums(recorder, kSolidSums * faces);
  const uvec2 samples = 2U * recorder.data.size;
  recorder.run(kSolidBackward, callFor(recorder, gradient, sums),
               uvec2(blocksOf(samples.x, recorder.threads()), samples.y));
  recorder.mark();
  recorder.barrier(Barrier::Shaders);
  return sums;
}

float sampleTexelsBackward(Recorder& recorder, BackwardCall call) {
  constexpr size_t kLargestTerm = 4;  // an error of at most 1, times the gain
  call.draw = recorder.plan.learnedDraw;
  call.sumScale = sumScaleFor(recorder, kLargestTerm);
  recorder.run(kShTextureBackward, call, recorder.threadsFor(recorder.data.fragmentCapacity));
  recorder.mark();
  recorder.barrier(Barrier::Dispatches);
  return call.sumScale;
}

}  // namespace terrazzo::gpu
