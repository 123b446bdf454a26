#include "terrazzo/scene/stream/streamed_model.h"

#include <algorithm>
#include <map>

#include "terrazzo/core/error.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/formats/formats.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/splat_bounds.h"
#include "terrazzo/render/prepared/pixel.h"

namespace terrazzo {

StreamedModel::StreamedModel(const InputFile& file) : sog(file) {
  constexpr size_t kShapeBytes = 44 + 46;
  constexpr size_t kCoefficientBytes = 12 + 6;
  Asset asset = sog.load(sog.levels() - 1, StreamedSog::Parts::PerLeaf);
  asset.format = formatToRead(file).name;
  coarsest = std::make_shared<const Asset>(std::move(asset));
  int degree = 0;
  for (const Asset::Part& part : coarsest->parts) degree = std::max(degree, std::get<Gaussians>(*part.model).shDegree);
  if (degree < kMaxShDegree && sog.levels() > 1) degree = std::max(degree, sog.shDegree());  // levels may differ
  bytesPerSplat = kShapeBytes + kCoefficientBytes * shCoefficientCount(degree);
  for (const StreamedSog::Leaf& stored : sog.leaves()) {
    // The file does not say how large its splats are. The coarsest are about the largest.
    const auto& splats = std::get<Gaussians>(*coarsestOf(leaves.size()));
    Leaf& leaf = leaves.emplace_back(Leaf{stored.bound, stored.bound});
    enclose(splats, 1, leaf.bound);
    enclose(splats, kGaussianReach, leaf.reach);
    const size_t finest = !stored.runs.empty() && stored.runs.front().level == 0 ? stored.runs.front().count : 0;
    splatsLeftOnDisk += static_cast<ptrdiff_t>(finest - splats.size());
    if (!stored.runs.empty() && leaf.bound.empty()) throw Error("a leaf of its tree has no bound");
  }
}

std::vector<SharedModel> StreamedModel::overview() const {
  constexpr size_t kMaxOverviewSplats = 100'000;
  std::map<int, size_t> countOfLevel;
  std::map<size_t, std::map<size_t, size_t>> leavesOfChunk;  // by their place in it
  for (size_t leaf = 0; leaf < leaves.size(); ++leaf) {
    const std::vector<StreamedSog::Run>& runs = sog.leaves()[leaf].runs;
    for (const StreamedSog::Run& run : runs) countOfLevel[run.level] += run.count;
    if (!runs.empty()) leavesOfChunk[runs.front().chunk][runs.front().first] = leaf;
  }
  const auto small =
      std::ranges::find_if(countOfLevel, [](const auto& level) { return level.second <= kMaxOverviewSplats; });
  const Asset asset = small == countOfLevel.end() ? *coarsest : sog.load(small->first, StreamedSog::Parts::PerLeaf);

  std::vector<SharedModel> models;
  for (const auto& [chunk, members] : leavesOfChunk) {
    std::vector<Gaussians> parts;
    for (const auto& [first, leaf] : members) parts.push_back(std::get<Gaussians>(*asset.parts[leaf].model));
    models.push_back(share(merged(std::move(parts))));
  }
  for (const Asset::Part& environment : std::span(asset.parts).subspan(leaves.size()))
    models.push_back(environment.model);
  return models;
}

std::shared_ptr<const StreamedModel> openStreamedModel(const std::filesystem::path& path, const LoadContext& context) {
  const InputFile file(modelFileAt(path), context);
  return namingFile(file.path(), [&] {
    return formatToRead(file).read == readStreamedSog ? std::make_shared<const StreamedModel>(file) : nullptr;
  });
}

}  // namespace terrazzo
