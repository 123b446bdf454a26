#include "terrazzo/io/formats/sog/streamed_sog_writer.h"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <nlohmann/json.hpp>
#include <numeric>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/spatial_order.h"
#include "terrazzo/core/version.h"
#include "terrazzo/io/formats/common/splat_writing.h"
#include "terrazzo/io/formats/sog/encode.h"
#include "terrazzo/io/formats/sog/layout.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/model/edit/coarsen.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/splat_bounds.h"
#include "terrazzo/model/edit/subset.h"

namespace terrazzo {
namespace {

constexpr const char* kStreamedHolder = "a streamed SOG";
constexpr size_t kSplatsBakedAtOnce = size_t{4} << 20;  // unless one model has more
constexpr size_t kLeavesPerThread = 16;                 // between two writes; enough to fill a few files
constexpr size_t kSplatsSortedAtOnce = 4096;
constexpr size_t kNeighbours = 16;  // in no order within a run

using Members = std::vector<uint32_t>;

// Returns the splats of each leaf. A splat belongs to the leaf whose box is nearest, and among those that hold it, to
// the one whose centre is.
std::vector<Members> sortedIntoLeaves(const Gaussians& splats, std::span<const Box> leaves) {
  std::vector<size_t> chosen(splats.size());
  parallelRanges(splats.size(), kSplatsSortedAtOnce, [&](size_t begin, size_t end) {
    for (size_t splat = begin; splat < end; ++splat) {
      const Vec3d place = splats.positions[splat];
      const auto distances = [&](const Box& box) {
        return std::pair(glm::distance(place, glm::clamp(place, box.min, box.max)), glm::distance(place, box.center()));
      };
      chosen[splat] = std::ranges::min_element(leaves, {}, distances) - leaves.begin();
    }
  });
  std::vector<Members> members(leaves.size());
  for (uint32_t splat = 0; splat < splats.size(); ++splat) members[chosen[splat]].push_back(splat);
  return members;
}

Gaussians inSpatialOrder(const Gaussians& splats, std::span<const uint32_t> members) {
  const Gaussians own = subsetOf(splats, members);
  return subsetOf(own, spatialOrder(own.positions, kNeighbours));
}

bool areFarApart(const Box& a, const Box& b) {
  return glm::distance(a.center(), b.center()) > glm::length(a.size()) + glm::length(b.size());
}

}  // namespace

// The lod-meta.json.
struct StreamedSogWriter::Index {
  using Node = nlohmann::ordered_json;

  const StreamedSogWriter& writer;

  // Builds the tree over leaves in spatial order, and splits it where spatialOrder() did.
  Node tree(std::span<const uint32_t> leaves) const {
    Box box;
    for (const uint32_t leaf : leaves) {
      box.add(writer.leaves_[leaf].bound.min);
      box.add(writer.leaves_[leaf].bound.max);
    }
    Node node{{"bound", {{"min", {box.min.x, box.min.y, box.min.z}}, {"max", {box.max.x, box.max.y, box.max.z}}}}};
    if (const size_t half = leaves.size() / 2) {
      node["children"] = Node::array({tree(leaves.first(half)), tree(leaves.subspan(half))});
      return node;
    }
    for (size_t level = 0; const Run& run : writer.leaves_[leaves.front()].runs)
      node["lods"][std::to_string(level++)] = {{"file", run.file}, {"offset", run.offset}, {"count", run.count}};
    return node;
  }

  std::string text() const {
    std::vector<Vec3> centers;
    std::array<size_t, kLevels> counts{};
    for (const Leaf& leaf : writer.leaves_) {
      centers.emplace_back(glm::clamp<3, double>(leaf.bound.center(), -1e38, 1e38));
      for (size_t level = 0; level < kLevels; ++level) counts[level] += leaf.runs[level].count;
    }
    Node meta{{"version", 1},
              {"asset", {{"generator", fmt::format("Terrazzo {}", version())}}},
              {"count", std::reduce(counts.begin(), counts.end())},
              {"counts", counts},
              {"lodLevels", kLevels}};
    for (const std::string& folder : writer.folders_) meta["filenames"].push_back(folder + std::string(sog::kMetaName));
    meta["tree"] = tree(spatialOrder(centers, 1));
    try {
      return meta.dump();
    } catch (const Node::type_error&) {
      throw Error("its name must be UTF-8, since the folders are named after it");
    }
  }
};

StreamedSogWriter::StreamedSogWriter(OutputFile& file, ProgressListener listener)
    : StreamedSogWriter(file, std::move(listener), Sizes{}) {}

StreamedSogWriter::StreamedSogWriter(OutputFile& file, ProgressListener listener, const Sizes& sizes)
    : file_(file), listener_(std::move(listener)), sizes_(sizes) {
  if (sizes.leaf == 0) throw Error("a leaf must hold at least one splat");
}

void StreamedSogWriter::add(std::span<const Instance> instances) {
  assert(!isFinished_ && "add() after finish()");
  std::vector<Instance> batch;
  size_t batched = 0;
  const auto bake = [&] {
    const SharedModel model = onlySplats(std::exchange(batch, {}), kStreamedHolder, losses_);
    addLevels(std::get<Gaussians>(*model), {});
    batched = 0;
  };
  for (const Instance& instance : instances) {
    const auto* splats = std::get_if<Gaussians>(instance.model.get());
    if (splats == nullptr || splats->size() == 0) continue;
    if (batched > 0 && batched + splats->size() > kSplatsBakedAtOnce) bake();
    batch.push_back(instance);
    batched += splats->size();
  }
  if (batched > 0) bake();
  reportOtherKinds(instances, Gaussians{}, kStreamedHolder, losses_.leftOut);
}

void StreamedSogWriter::addLevels(const Gaussians& finest, std::span<const Gaussians> coarser) {
  assert(finest.size() > 0 && coarser.size() < kLevels);
  const auto shares = [&](size_t most) { return (finest.size() + most - 1) / most; };
  const size_t leafSize = shares(shares(sizes_.leaf));
  const size_t leafCount = shares(leafSize);
  const std::vector<uint32_t> order = spatialOrder(finest.positions, leafSize);
  std::vector<Box> boxes(leafCount);
  for (size_t i = 0; i < order.size(); ++i) boxes[i / leafSize].add(finest.positions[order[i]]);
  std::vector<std::vector<Members>> given;
  for (const Gaussians& level : coarser) given.push_back(sortedIntoLeaves(level, boxes));
  const auto levelsOfLeaf = [&](size_t leaf) {
    const std::span rest = std::span(order).subspan(leaf * leafSize);
    std::vector<Gaussians> levels;
    levels.push_back(inSpatialOrder(finest, rest.first(std::min(leafSize, rest.size()))));
    for (size_t level = 0; level < coarser.size() && !given[level][leaf].empty(); ++level)
      levels.push_back(inSpatialOrder(coarser[level], given[level][leaf]));
    std::ranges::move(coarserLevels(levels.back(), static_cast<int>(kLevels - levels.size())),
                      std::back_inserter(levels));
    return levels;
  };

  Progress progress(listener_, "Building levels of detail", leafCount);
  const size_t step = kLeavesPerThread * threadCount();
  for (size_t first = 0; first < leafCount; first += step) {
    std::vector<std::vector<Gaussians>> levels(std::min(step, leafCount - first));
    std::vector<Leaf> leaves(levels.size());
    parallelTasks(leaves.size(), [&](size_t leaf, int) {
      levels[leaf] = levelsOfLeaf(first + leaf);
      for (const Gaussians& level : levels[leaf]) enclose(level, 1, leaves[leaf].bound);
      progress.advance();
    });
    for (size_t leaf = 0; leaf < leaves.size(); ++leaf) {
      for (size_t level = 0; level < kLevels; ++level)
        leaves[leaf].runs[level] = append(level, leaves[leaf].bound, std::move(levels[leaf][level]));
      leaves_.push_back(leaves[leaf]);
    }
    writeClosedFiles();
  }
}

StreamedSogWriter::Run StreamedSogWriter::append(size_t level, const Box& bound, Gaussians splats) {
  OpenFile& file = open_[level];
  // A file has one mode, and one grid of 16 bits, which would be too coarse if it spanned distant places.
  if (!file.runs.empty() && (file.runs.front().antialiased != splats.antialiased || areFarApart(file.bound, bound)))
    close(level);
  if (file.runs.empty()) {
    // "a.lod-meta.json" names "a.0_0", so that models can share a folder.
    const std::string name = file_.path().filename().string();
    const size_t prefix = name.size() - std::min(name.size(), std::string_view("lod-meta.json").size());
    file.index = folders_.size();
    folders_.push_back(fmt::format("{}{}_{}/", name.substr(0, prefix), level, filesOfLevel_[level]++));
  }
  const Run run{file.index, file.count, splats.size()};
  file.bound.add(bound.min);
  file.bound.add(bound.max);
  file.count += splats.size();
  file.runs.push_back(std::move(splats));
  if (file.count >= sizes_.file) close(level);
  return run;
}

void StreamedSogWriter::close(size_t level) {
  if (!open_[level].runs.empty()) closed_.push_back(std::exchange(open_[level], {}));
}

void StreamedSogWriter::writeClosedFiles() {
  std::vector<std::vector<ZipEntry>> encoded(closed_.size());
  std::vector<Losses> losses(closed_.size());
  parallelTasks(closed_.size(), [&](size_t file, int) {
    std::vector<uint32_t> order(closed_[file].count);
    std::iota(order.begin(), order.end(), 0);
    encoded[file] = sog::encode(merged(std::move(closed_[file].runs)), order, "", {}, losses[file]);
  });
  for (size_t file = 0; file < closed_.size(); ++file) {
    const std::string& folder = folders_[closed_[file].index];
    for (const ZipEntry& entry : encoded[file]) file_.writeBeside(folder + entry.name, entry.bytes);
    for (const auto& [what, count] : losses[file].clipped) losses_.clipped[what] += count;
    for (const std::string& line : losses[file].leftOut) losses_.leftOut.push_back(fmt::format("{}: {}", folder, line));
  }
  closed_.clear();
}

Losses StreamedSogWriter::finish() {
  assert(!isFinished_ && "finish() was already called");
  isFinished_ = true;
  if (leaves_.empty()) onlySplats({}, kStreamedHolder, losses_);  // throws
  for (size_t level = 0; level < kLevels; ++level) close(level);
  writeClosedFiles();
  file_.write(asBytes(Index{*this}.text()));
  std::ranges::sort(losses_.leftOut);
  losses_.leftOut.erase(std::unique(losses_.leftOut.begin(), losses_.leftOut.end()), losses_.leftOut.end());
  return losses_;
}

Losses writeStreamedSog(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options) {
  StreamedSogWriter writer(file, options.progress);
  writer.add(instances);
  return writer.finish();
}

}  // namespace terrazzo
