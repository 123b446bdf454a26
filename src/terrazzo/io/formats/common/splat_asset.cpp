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

std::vector<std::string> shDegreeWarnings(int storedDegree) {
  if (storedDegree <= kMaxShDegree) return {};
  return {fmt::format("SH of degree {} are cut to degree {}", storedDegree, kMaxShDegree)};
}

}  // namespace terrazzo
