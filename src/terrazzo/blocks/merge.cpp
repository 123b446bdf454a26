#include "terrazzo/blocks/merge.h"

#include <algorithm>

#include "terrazzo/blocks/impressions.h"
#include "terrazzo/blocks/sky.h"
#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/streamed_sog_writer.h"
#include "terrazzo/model/subset.h"
#include "terrazzo/model/transform.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/train/gaussians/gaussian_method.h"
#include "terrazzo/train/run_folder.h"

namespace terrazzo {
namespace blocks {
namespace {

namespace fs = std::filesystem;

constexpr const char* kMergedModel = "model/lod-meta.json";
constexpr const char* kMergedBackdrop = "backdrop.ply";  // in a SOG, its distance would coarsen all positions

enum class Fate : uint8_t { Kept, Backdrop, Outside, Floater };

std::vector<Fate> fatesOf(const Gaussians& splats, const Vec3d& origin, const Region& region,
                          const FloaterTest& floaters) {
  std::vector<Fate> fates(splats.size());
  parallelRanges(splats.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t splat = begin; splat < end; ++splat) {
      const Vec3d position = origin + Vec3d(splats.positions[splat]);
      const Vec3& logScale = splats.logScales[splat];
      const double size = std::exp(std::max({logScale.x, logScale.y, logScale.z}));
      fates[splat] = train::isBackdrop(splats, splat) ? Fate::Backdrop
                     : !region.contains(position)     ? Fate::Outside
                     : floaters.finds(position, size) ? Fate::Floater
                                                      : Fate::Kept;
    }
  });
  return fates;
}

Gaussians withFate(const Gaussians& splats, std::span<const Fate> fates, Fate wanted) {
  std::vector<uint32_t> chosen;
  for (uint32_t splat = 0; splat < fates.size(); ++splat) {
    if (fates[splat] == wanted) chosen.push_back(splat);
  }
  return subsetOf(splats, chosen);
}

void expose(Gaussians& splats, const Vec3& gain) {
  for (size_t splat = 0; splat < splats.size(); ++splat) {
    const std::span<Vec3> sh = splats.shOf(splat);
    sh[0] = dcFromColor(gain * colorFromDc(sh[0]));
    for (Vec3& coefficient : sh.subspan(1)) coefficient *= gain;
  }
}

class Merger {
 public:
  Merger(const fs::path& folder, const fs::path& output, const ProgressListener& listener)
      : output_(output), listener_(listener), blocks_(readManifest(folder)) {
    std::error_code absent;
    if (exists(output / train::RunFolder::kSettings, absent))
      throw FileError(output, "holds a run, whose scene would be replaced; name another folder");
    Box cameras;
    for (const Block& block : blocks_) {
      for (const auto& [name, camera] : runs_.emplace_back(readBlockRun(folder / block.name)).views)
        cameras.add(camera.position);
    }
    if (isFarOut(cameras.center())) origin_ = glm::round(cameras.center());
  }

  MergeResult complete() {
    compareBlocks();
    Scene scene = runs_.front().rest;
    scene.streaming.emplace();
    const auto place = [&](const char* name, const char* file) {
      scene.add({.name = name, .file = output_ / file, .placement = {.translation = origin_}});
    };
    namingFile(output_ / kMergedModel, [&] { saveModel(); });
    place("model", kMergedModel);
    if (Gaussians backdrop = sky_.joined(origin_); backdrop.size() > 0) {
      saveModels(output_ / kMergedBackdrop, std::array{Instance{share(std::move(backdrop))}});
      place("backdrop", kMergedBackdrop);
    }
    result_.blocks = blocks_.size();
    result_.scene = output_ / kFolderScene;
    saveSceneFile(result_.scene, scene);
    return result_;
  }

 private:
  void compareBlocks() {
    Progress progress(listener_, "Comparing blocks", runs_.size());
    for (size_t block = 0; block < runs_.size(); ++block) {
      addImpressions(block, runs_[block], share(loadSplats(runs_[block])), impressions_);
      progress.advance();
    }
    gains_ = levellingGains(impressions_, runs_.size());
  }

  // Its backdrop goes to the sky.
  Gaussians trimmed(size_t block) {
    const BlockRun& run = runs_[block];
    const Region& region = blocks_[block].region;
    Gaussians splats = loadSplats(run);
    expose(splats, gains_[block]);
    const std::vector<Fate> fates = fatesOf(splats, run.origin, region, FloaterTest(impressions_, block, region));
    sky_.add(run, withFate(splats, fates, Fate::Backdrop));
    result_.splats += std::ranges::count(fates, Fate::Kept);
    result_.outside += std::ranges::count(fates, Fate::Outside);
    result_.floaters += std::ranges::count(fates, Fate::Floater);
    return transformed(withFate(splats, fates, Fate::Kept),
                       composeTransform(run.origin - origin_, Quatd(1, 0, 0, 0), Vec3d(1)));
  }

  void saveModel() {
    OutputFile file(output_ / kMergedModel);
    StreamedSogWriter writer(file, {});
    Progress progress(listener_, "Joining blocks", runs_.size() + 1);
    for (size_t block = 0; block < runs_.size(); ++block) {
      writer.add(std::array{Instance{share(trimmed(block))}});
      progress.advance();
    }
    result_.warnings = commitModelFile(file, writer.finish()).warnings;
    progress.advance();
  }

  fs::path output_;
  ProgressListener listener_;
  std::vector<Block> blocks_;
  std::vector<BlockRun> runs_;
  Vec3d origin_{0};
  Impressions impressions_;
  std::vector<Vec3> gains_;
  Sky sky_;
  MergeResult result_;
};

}  // namespace
}  // namespace blocks

MergeResult mergeBlocks(const std::filesystem::path& folder, const std::filesystem::path& output,
                        const ProgressListener& listener) {
  return blocks::Merger(folder, output, listener).complete();
}

}  // namespace terrazzo
