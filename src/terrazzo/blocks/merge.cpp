#include "terrazzo/blocks/merge.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "terrazzo/blocks/backdrop_merger.h"
#include "terrazzo/blocks/polish.h"
#include "terrazzo/blocks/view_summaries.h"
#include "terrazzo/core/error.h"
#include "terrazzo/core/median.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/formats/sog/streamed_sog_writer.h"
#include "terrazzo/model/edit/subset.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/scene/file/backdrop_record.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/train/run/devices.h"
#include "terrazzo/train/run/run_folder.h"

namespace terrazzo {
namespace blocks {
namespace {

namespace fs = std::filesystem;

constexpr const char* kMergedModel = "model/lod-meta.json";
// The backdrop has its own file, because its distance would coarsen all the positions in a SOG.
constexpr const char* kMergedBackdrop = "backdrop.ply";

enum class SplatClass : uint8_t { Kept, Backdrop, Outside, Floater };

std::vector<bool> backdropOf(const BlockRun& run, const Gaussians& splats) {
  std::vector<bool> isBackdrop(splats.size());
  for (const uint32_t splat : findBackdrop(run.model, splats)) isBackdrop[splat] = true;
  return isBackdrop;
}

std::vector<SplatClass> classifySplats(const Gaussians& splats, const BlockRun& run, const Region& region,
                                       const FloaterTest& floaters) {
  const std::vector<bool> isBackdrop = backdropOf(run, splats);
  std::vector<SplatClass> classes(splats.size());
  parallelRanges(splats.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t splat = begin; splat < end; ++splat) {
      const Vec3d position = run.origin + Vec3d(splats.positions[splat]);
      const Vec3& logScale = splats.logScales[splat];
      const double size = std::exp(std::max({logScale.x, logScale.y, logScale.z}));
      classes[splat] = isBackdrop[splat]                ? SplatClass::Backdrop
                       : !region.contains(position)     ? SplatClass::Outside
                       : floaters.finds(position, size) ? SplatClass::Floater
                                                        : SplatClass::Kept;
    }
  });
  return classes;
}

Gaussians splatsWhere(const Gaussians& splats, const auto& isChosen) {
  std::vector<uint32_t> chosen;
  for (uint32_t splat = 0; splat < splats.size(); ++splat) {
    if (isChosen(splat)) chosen.push_back(splat);
  }
  return subsetOf(splats, chosen);
}

Mat4d shiftBy(const Vec3d& offset) { return translationBy(offset); }

// Keeps the trimmed blocks on disk, since together they may exceed the memory.
class Pieces {
 public:
  explicit Pieces(fs::path folder) : folder_(std::move(folder)) {}
  Pieces(const Pieces&) = delete;
  Pieces& operator=(const Pieces&) = delete;
  ~Pieces() {
    std::error_code ignored;
    remove_all(folder_, ignored);
  }

  void keep(size_t block, Gaussians splats) {
    isEmpty_[block] = splats.size() == 0;
    if (!isEmpty_[block]) saveModels(fileOf(block), std::array{Instance{share(std::move(splats))}});
  }
  Gaussians load(size_t block) const { return isEmpty_.at(block) ? Gaussians() : loadSplats(fileOf(block)); }

 private:
  fs::path fileOf(size_t block) const { return folder_ / fmt::format("{}.ply", block); }

  fs::path folder_;
  std::map<size_t, bool> isEmpty_;
};

void expose(Gaussians& splats, const Vec3& gain) {
  for (size_t splat = 0; splat < splats.size(); ++splat) {
    const std::span<Vec3> sh = splats.shOf(splat);
    sh[0] = dcFromColor(gain * colorFromDc(sh[0]));
    for (Vec3& coefficient : sh.subspan(1)) coefficient *= gain;
  }
}

// Each block has its own estimate of how the scene stands. The floor is that of the block nearest to the middle.
void levelByBlocks(Scene& scene, std::span<const BlockRun> runs, const Vec3d& middle) {
  const auto meanDirection = [&](std::optional<Vec3d> Scene::*member) -> std::optional<Vec3d> {
    Vec3d sum(0);
    for (const BlockRun& run : runs) sum += (run.rest.*member).value_or(Vec3d(0));
    return glm::length(sum) > 0 ? std::optional(sum / glm::length(sum)) : std::nullopt;
  };
  scene.up = meanDirection(&Scene::up);
  scene.north = meanDirection(&Scene::north);
  std::vector<double> units;
  for (const BlockRun& run : runs) {
    const std::optional<Vec3d>& floor = run.rest.floor;
    if (floor && (!scene.floor || glm::distance(*floor, middle) < glm::distance(*scene.floor, middle)))
      scene.floor = floor;
    if (run.rest.metersPerUnit) units.push_back(*run.rest.metersPerUnit);
  }
  if (!units.empty()) scene.metersPerUnit = median(units);
}

class Merger {
 public:
  Merger(const fs::path& folder, const fs::path& output, const MergeOptions& options)
      : output_(output), options_(options), blocks_(readManifest(folder)), pieces_(output / ".pieces") {
    if (options.polish > 0) device_ = train::openTrainingDevice(options.device);
    std::error_code absent;
    if (exists(output / train::RunFolder::kSettings, absent))
      throw FileError(output, "holds a run, whose scene would be replaced; name another folder");
    Box cameras;
    for (const Block& block : blocks_) {
      for (const auto& [name, camera] : runs_.emplace_back(readBlockRun(folder / block.name)).views)
        cameras.add(camera.position);
    }
    middle_ = cameras.center();
    if (isFarOut(middle_)) origin_ = glm::round(middle_);
  }

  MergeResult complete() {
    compareBlocks();
    trimBlocks();
    for (size_t block = 0; block < runs_.size() && options_.polish > 0; ++block) polish(block);

    Scene scene = runs_.front().rest;
    levelByBlocks(scene, runs_, middle_);
    scene.streaming.emplace();
    const auto place = [&](const char* name, const char* file) {
      scene.add({.name = name, .file = output_ / file, .placement = {.translation = origin_}});
    };
    namingFile(output_ / kMergedModel, [&] { saveModel(); });
    place("model", kMergedModel);
    if (backdrop_.size() > 0) {
      saveModels(output_ / kMergedBackdrop, std::array{Instance{share(backdrop_)}});
      place("backdrop", kMergedBackdrop);
    }
    result_.blocks = blocks_.size();
    result_.scene = output_ / kFolderScene;
    saveSceneFile(result_.scene, scene);
    return result_;
  }

 private:
  void compareBlocks() {
    Progress progress(options_.progress, "Comparing blocks", runs_.size());
    for (size_t block = 0; block < runs_.size(); ++block) {
      addViewSummaries(block, runs_[block], share(loadSplats(runs_[block].model)), summaries_);
      progress.advance();
    }
    gains_ = exposureGains(summaries_, runs_.size());
  }

  Gaussians withMatchedExposure(size_t block) const {
    Gaussians splats = loadSplats(runs_[block].model);
    expose(splats, gains_[block]);
    return splats;
  }

  void trimBlocks() {
    BackdropMerger backdrops;
    Progress progress(options_.progress, "Trimming blocks", runs_.size());
    for (size_t block = 0; block < runs_.size(); ++block) {
      const BlockRun& run = runs_[block];
      const Region& region = blocks_[block].region;
      const Gaussians splats = withMatchedExposure(block);
      const std::vector<SplatClass> classes =
          classifySplats(splats, run, region, FloaterTest(summaries_, block, region));
      const auto splatsOfClass = [&](SplatClass splatClass) {
        return splatsWhere(splats, [&](size_t splat) { return classes[splat] == splatClass; });
      };
      backdrops.add(run, splatsOfClass(SplatClass::Backdrop));
      pieces_.keep(block, transformed(splatsOfClass(SplatClass::Kept), shiftBy(run.origin - origin_)));
      result_.splats += std::ranges::count(classes, SplatClass::Kept);
      result_.outside += std::ranges::count(classes, SplatClass::Outside);
      result_.floaters += std::ranges::count(classes, SplatClass::Floater);
      progress.advance();
    }
    backdrop_ = backdrops.joined(origin_);
  }

  // A block's neighbours are the blocks that share a view with it. Its own untrimmed splats stand in for all the
  // others.
  Polishing surroundingsOf(size_t block) const {
    const BlockRun& run = runs_[block];
    std::set<size_t> near;
    for (const auto& [name, camera] : run.views) {
      for (const auto& [other, color] : summaries_.at(name).logColors) near.insert(other);
    }
    Gaussians whole = withMatchedExposure(block);
    const std::vector<bool> isBackdrop = backdropOf(run, whole);
    Gaussians far = splatsWhere(whole, [&](size_t splat) {
      const auto holds = [&](size_t other) {
        return blocks_[other].region.contains(run.origin + Vec3d(whole.positions[splat]));
      };
      return !isBackdrop[splat] && std::ranges::none_of(near, holds);
    });
    Polishing polishing{origin_,
                        {{share(std::move(far)), shiftBy(run.origin)}},
                        {share(std::move(whole)), shiftBy(run.origin)},
                        options_.polish};
    near.erase(block);
    for (const size_t other : near) polishing.neighbours.push_back({share(pieces_.load(other)), shiftBy(origin_)});
    return polishing;
  }

  // The shared backdrop is trained with each block in turn.
  void polish(size_t block) {
    const auto listener = [&](ProgressState state) {
      state.detail = fmt::format("block {} of {}", block + 1, runs_.size());
      if (options_.progress) options_.progress(state);
    };
    BlockSplats splats = namingFile(runs_[block].model, [&] {
      const Polishing polishing = surroundingsOf(block);
      return train::withFallback(options_.device, device_, [&] {
        return polished({pieces_.load(block), backdrop_}, runs_[block], polishing, *device_, listener);
      });
    });
    backdrop_ = std::move(splats.backdrop);
    pieces_.keep(block, std::move(splats.own));
  }

  void saveModel() {
    OutputFile file(output_ / kMergedModel);
    StreamedSogWriter writer(file, {});
    Progress progress(options_.progress, "Joining blocks", runs_.size() + 1);
    for (size_t block = 0; block < runs_.size(); ++block) {
      writer.add(std::array{Instance{share(pieces_.load(block))}});
      progress.advance();
    }
    result_.warnings = commitModelFile(file, writer.finish()).warnings;
    progress.advance();
  }

  fs::path output_;
  const MergeOptions& options_;
  std::unique_ptr<const train::TrainingDevice> device_;
  std::vector<Block> blocks_;
  std::vector<BlockRun> runs_;
  Vec3d middle_{0};  // of the cameras
  Vec3d origin_{0};
  ViewSummaries summaries_;
  std::vector<Vec3> gains_;
  Pieces pieces_;
  Gaussians backdrop_;
  MergeResult result_;
};

}  // namespace
}  // namespace blocks

MergeResult mergeBlocks(const std::filesystem::path& folder, const std::filesystem::path& output,
                        const MergeOptions& options) {
  if (options.polish < 0 || options.polish > MergeOptions::kMaxPolish)
    throw Error(fmt::format("the steps of polishing must be from 0 to {}", MergeOptions::kMaxPolish));
  return blocks::Merger(folder, output, options).complete();
}

}  // namespace terrazzo
