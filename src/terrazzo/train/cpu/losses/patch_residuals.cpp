#include "terrazzo/train/cpu/losses/patch_residuals.h"

#include "terrazzo/core/parallel.h"
#include "terrazzo/train/methods/loss_totals.h"

namespace terrazzo::train {
namespace {

float errorAt(const FloatImage& drawn, const PhotoTarget& target, int x, int y) {
  if (!target.photo->mask.empty() && *target.photo->mask.pixel(x, y) == 0) return 0;
  const float* rgba = drawn.pixel(x, y);
  const Vec3 color = Vec3(rgba[0], rgba[1], rgba[2]) * target.gain + target.background * (1 - rgba[3]);
  const Vec3 error = glm::abs(color - target.colorAt(x, y));
  return error.r + error.g + error.b;
}

// Returns the summed L1 error of each whole patch.
FloatImage patchErrors(const FloatImage& drawn, const PhotoTarget& target) {
  constexpr size_t kPatchRowsPerTask = 8;
  FloatImage errors(drawn.width / kPatchSide, drawn.height / kPatchSide, 1);
  parallelRanges(errors.height, kPatchRowsPerTask, [&](size_t begin, size_t end) {
    for (int y = static_cast<int>(begin) * kPatchSide; y < static_cast<int>(end) * kPatchSide; ++y) {
      for (int x = 0; x < errors.width * kPatchSide; ++x)
        *errors.pixel(x / kPatchSide, y / kPatchSide) += errorAt(drawn, target, x, y);
    }
  });
  return errors;
}

// The worst pixel stands for its patch. The centre would give the same few places each time that the view is trained
// on.
int worstPlaceIn(const FloatImage& drawn, const PhotoTarget& target, int patch) {
  int worst = 0;
  float most = 0;
  for (int place = 0; place < kPatchSide * kPatchSide; ++place) {
    const glm::ivec2 pixel = pixelInPatch(patch, drawn.width / kPatchSide, place);
    if (const float error = errorAt(drawn, target, pixel.x, pixel.y); error > most) {
      most = error;
      worst = place;
    }
  }
  return worst;
}

}  // namespace

std::vector<PatchResidual> worstPatches(const FloatImage& drawn, const PhotoTarget& target) {
  const FloatImage errors = patchErrors(drawn, target);
  return patchesAboveMean(errors.values, errors.width, [&](int patch) { return worstPlaceIn(drawn, target, patch); });
}

}  // namespace terrazzo::train
