#include "terrazzo/train/views/split.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/train/settings.h"

namespace terrazzo::train {

Split loadSplit(const std::filesystem::path& path, std::optional<double> downscale, DatasetOptions options) {
  options.downscale = downscale.value_or(1);
  Dataset dataset = loadDataset(path, options);
  int longest = 0;
  for (const DatasetView& view : dataset.views) longest = std::max({longest, view.camera.width, view.camera.height});
  if (!downscale && longest > TrainSettings::kDefaultLongestSide) {
    options.downscale = static_cast<double>(longest) / TrainSettings::kDefaultLongestSide;
    dataset = loadDataset(path, options);
    dataset.warnings.push_back(
        fmt::format("the photographs are reduced from {} pixels to {}; --downscale 1 keeps them whole", longest,
                    TrainSettings::kDefaultLongestSide));
  }
  std::vector<DatasetView> heldOut;
  std::ranges::copy_if(dataset.views, std::back_inserter(heldOut), &DatasetView::heldOut);
  std::erase_if(dataset.views, [](const DatasetView& view) { return view.heldOut; });
  return {std::move(dataset), std::move(heldOut)};
}

double pixelsOf(std::span<const DatasetView> views) {
  double pixels = 0;
  for (const DatasetView& view : views) pixels += static_cast<double>(view.camera.width) * view.camera.height;
  return pixels;
}

size_t mostPixelsOf(std::span<const DatasetView> views) {
  size_t most = 0;
  for (const DatasetView& view : views)
    most = std::max(most, static_cast<size_t>(view.camera.width) * view.camera.height);
  return most;
}

std::string fingerprint(std::span<const DatasetView> views) {
  uint64_t hash = 0xCBF29CE484222325;  // FNV-1a
  for (const DatasetView& view : views) {
    for (const char letter : fmt::format("{} {} {}\n", view.name, view.camera.width, view.camera.height)) {
      hash = (hash ^ static_cast<uint8_t>(letter)) * 0x100000001B3;
    }
  }
  return fmt::format("{:016x}", hash);
}

bool hasDepthMaps(const Dataset& dataset) {
  return std::ranges::any_of(dataset.views, [](const DatasetView& view) { return !view.source.depth.empty(); });
}

}  // namespace terrazzo::train
