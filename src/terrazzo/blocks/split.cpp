#include "terrazzo/blocks/split.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/blocks/partition.h"
#include "terrazzo/blocks/visibility.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/dataset/writer.h"
#include "terrazzo/train/run/run_folder.h"
#include "terrazzo/train/settings.h"

namespace terrazzo {
namespace blocks {
namespace {

bool needs(const Region& region, const SourcePhoto& photo, double minShare) {
  if (region.contains(photo.position())) return true;
  const auto inside = std::ranges::count_if(photo.visiblePoints,
                                            [&](const Vec3d& visiblePoint) { return region.contains(visiblePoint); });
  return static_cast<double>(inside) >= minShare * static_cast<double>(photo.visiblePoints.size());
}

// Writes one block's dataset, and returns its number of training views.
size_t saveBlock(const std::filesystem::path& folder, const Region& region, std::span<const SourcePhoto> photos,
                 std::span<const DatasetPoint> points, double minShare) {
  std::vector<DatasetView> photographs;
  std::vector<const SourcePhoto*> training;
  for (const SourcePhoto& photo : photos) {
    if (!needs(region, photo, minShare)) continue;
    photographs.push_back(photo.views.front());
    if (!photo.heldOut()) training.push_back(&photo);
  }
  saveDataset(folder, photographs, pointsSeenFrom(training, points));
  size_t views = 0;
  for (const SourcePhoto* photo : training) views += photo->views.size();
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
  if (!(options.minShare >= 0 && options.minShare <= 1))
    throw Error("a block's minimum share of a view must be from 0 to 1");
  std::error_code absent;
  if (exists(folder / kManifestFile, absent))
    throw FileError(folder, "already has blocks, whose runs would not fit new ones; remove it, or name another folder");

  const Dataset whole = loadDataset(
      dataset,
      {.holdout = options.holdout, .posesFolder = folder / train::RunFolder::kPoses, .progress = options.progress});
  const std::vector<SourcePhoto> photos = sourcePhotosOf(whole, options.progress);
  SplitResult result{.warnings = whole.warnings};
  std::vector<Vec3d> training;
  for (const SourcePhoto& photo : photos) {
    if (photo.heldOut()) continue;
    training.push_back(photo.position());
    result.views += photo.views.size();
  }
  if (training.empty()) throw FileError(dataset, "has no view left to train on; try --holdout 0");
  const size_t usualCount = (training.size() - 1) / SplitOptions::kCamerasABlock + 1;
  const size_t count = options.blocks ? *options.blocks : std::clamp<size_t>(usualCount, 2, kMaxBlocks);
  const std::vector<blocks::Region> regions = namingFile(dataset, [&] { return partition(training, count); });

  if (whole.points.empty())
    result.warnings.emplace_back("has no points to say what each view shows, so the blocks overlap widely");
  Progress progress(options.progress, "Writing blocks", regions.size());
  for (const blocks::Region& region : regions) {
    const std::string name = fmt::format("{:03}", result.blocks.size());
    result.blocks.push_back({name, region, saveBlock(folder / name, region, photos, whole.points, options.minShare)});
    progress.advance();
  }
  saveManifest(folder, result.blocks);
  return result;
}

}  // namespace terrazzo
