#include "terrazzo/blocks/split.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/blocks/partition.h"
#include "terrazzo/blocks/sights.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/dataset/writer.h"
#include "terrazzo/train/run/run_folder.h"
#include "terrazzo/train/settings.h"

namespace terrazzo {
namespace blocks {
namespace {

bool needs(const Region& region, const Station& station, double minShare) {
  if (region.contains(station.position())) return true;
  const auto inside = std::ranges::count_if(station.sights, [&](const Vec3d& sight) { return region.contains(sight); });
  return static_cast<double>(inside) >= minShare * static_cast<double>(station.sights.size());
}

// Returns how many views it trains on.
size_t saveBlock(const std::filesystem::path& folder, const Region& region, std::span<const Station> stations,
                 std::span<const DatasetPoint> points, double minShare) {
  std::vector<DatasetView> photographs;
  std::vector<const Station*> training;
  for (const Station& station : stations) {
    if (!needs(region, station, minShare)) continue;
    photographs.push_back(station.views.front());
    if (!station.heldOut()) training.push_back(&station);
  }
  saveDataset(folder, photographs, pointsSeenFrom(training, points));
  size_t views = 0;
  for (const Station* station : training) views += station->views.size();
  return views;
}

}  // namespace
}  // namespace blocks

SplitResult splitDataset(const std::filesystem::path& dataset, const std::filesystem::path& folder,
                         const SplitOptions& options) {
  using namespace blocks;
  TrainSettings{.holdout = options.holdout}.validate();
  if (options.blocks && (*options.blocks < 1 || *options.blocks > kMaxBlocks))
    throw Error(fmt::format("the number of blocks must be from 1 to {}", kMaxBlocks));
  if (!(options.minShare >= 0 && options.minShare <= 1)) throw Error("the least share must be from 0 to 1");
  std::error_code absent;
  if (exists(folder / kManifestFile, absent))
    throw FileError(folder, "already has blocks, whose runs would not fit new ones; remove it, or name another folder");

  const Dataset whole = loadDataset(
      dataset,
      {.holdout = options.holdout, .posesFolder = folder / train::RunFolder::kPoses, .progress = options.progress});
  const std::vector<Station> stations = stationsOf(whole, options.progress);
  SplitResult result{.warnings = whole.warnings};
  std::vector<Vec3d> training;
  for (const Station& station : stations) {
    if (station.heldOut()) continue;
    training.push_back(station.position());
    result.views += station.views.size();
  }
  if (training.empty()) throw FileError(dataset, "has no view left to train on; try --holdout 0");
  const size_t usualCount = (training.size() - 1) / SplitOptions::kCamerasPerBlock + 1;
  const size_t count = options.blocks ? *options.blocks : std::clamp<size_t>(usualCount, 2, kMaxBlocks);
  const std::vector<blocks::Region> regions = namingFile(dataset, [&] { return partition(training, count); });

  if (whole.points.empty())
    result.warnings.emplace_back("has no points to say what each view shows, so the blocks overlap widely");
  Progress progress(options.progress, "Writing blocks", regions.size());
  for (const blocks::Region& region : regions) {
    const std::string name = fmt::format("{:03}", result.blocks.size());
    result.blocks.push_back({name, region, saveBlock(folder / name, region, stations, whole.points, options.minShare)});
    progress.advance();
  }
  saveManifest(folder, result.blocks);
  return result;
}

}  // namespace terrazzo
