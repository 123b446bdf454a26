#include "terrazzo/io/formats/common/double_activation.h"

#include <algorithm>
#include <functional>

namespace terrazzo {
namespace {

constexpr size_t kMinSplats = 32;  // fewer may lie in any range by chance
constexpr float kSlack = 0.04F;    // for the rounding of compact formats

// Values that are all equal were set on purpose, and are not the result of training.
template <class T>
bool vary(const std::vector<T>& values) {
  return std::ranges::adjacent_find(values, std::not_equal_to()) != values.end();
}

bool looksLikeOpacities(const std::vector<float>& logits) {
  return std::ranges::all_of(logits, [](float logit) { return logit > -kSlack && logit < 1 + kSlack; }) && vary(logits);
}

// Lengths are never negative, and most splats are far smaller than a unit.
bool looksLikeScales(const std::vector<Vec3>& logScales) {
  size_t small = 0;
  for (const Vec3& value : logScales) {
    if (std::min({value.x, value.y, value.z}) < -kSlack) return false;
    if (std::max({value.x, value.y, value.z}) < 1) ++small;
  }
  return 2 * small > logScales.size() && vary(logScales);
}

}  // namespace

std::vector<std::string> doubleActivationWarnings(const Gaussians& gaussians) {
  std::vector<std::string> lines;
  if (gaussians.size() < kMinSplats) return lines;
  if (looksLikeOpacities(gaussians.opacityLogits)) {
    lines.emplace_back("opacities look activated twice: all lie from 0.5 to 0.73; export them before the sigmoid");
  }
  if (looksLikeScales(gaussians.logScales)) {
    lines.emplace_back("scales look activated twice: none is below 1, and most are near it; export their logarithms");
  }
  return lines;
}

}  // namespace terrazzo
