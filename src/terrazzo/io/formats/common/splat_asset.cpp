#include "terrazzo/io/formats/common/splat_asset.h"

#include <fmt/format.h>

#include "terrazzo/model/edit/undrawable.h"

namespace terrazzo {

Asset splatAsset(Gaussians gaussians, std::vector<std::string> warnings) {
  Asset asset{.up = {0, -1, 0}, .warnings = std::move(warnings)};
  dropUndrawable(gaussians, asset.dropped);
  asset.parts.push_back({.model = share(std::move(gaussians))});
  return asset;
}

void convertLinearOpacities(std::span<float> values, std::vector<std::string>& warnings) {
  size_t clamped = 0;
  for (float& value : values) {
    if (value > 1) ++clamped;
    if (!std::isnan(value)) value = logitFromOpacity(value);
  }
  if (clamped > 0) warnings.push_back(fmt::format("{} opacities above 1 are taken as 1", clamped));
}

std::vector<std::string> shDegreeWarnings(int storedDegree) {
  if (storedDegree <= kMaxShDegree) return {};
  return {fmt::format("SH of degree {} are cut to degree {}", storedDegree, kMaxShDegree)};
}

}  // namespace terrazzo
