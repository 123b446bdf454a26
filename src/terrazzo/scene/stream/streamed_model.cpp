#include "terrazzo/scene/stream/streamed_model.h"

#include "terrazzo/core/error.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/formats.h"
#include "terrazzo/model/coarsen.h"

namespace terrazzo {

StreamedModel::StreamedModel(const InputFile& file) : sog(file) {
  constexpr double kFadedDeviations = 3.33;  // where an opaque splat falls to 1/255
  constexpr size_t kShapeBytes = 44 + 46;
  constexpr size_t kCoefficientBytes = 12 + 6;
  Asset asset = sog.load(sog.levels() - 1, StreamedSog::Parts::OneALeaf);
  asset.format = formatToRead(file).name;
  coarsest = std::make_shared<const Asset>(std::move(asset));
  int degree = sog.shDegree();  // its files may differ
  for (const Asset::Part& part : coarsest->parts) degree = std::max(degree, std::get<Gaussians>(*part.model).shDegree);
  bytesASplat = kShapeBytes + kCoefficientBytes * shCoefficientCount(degree);
  for (const StreamedSog::Leaf& stored : sog.leaves()) {
    // The file does not say how large its splats are. The coarsest are about the largest.
    const auto& splats = std::get<Gaussians>(*coarsestOf(leaves.size()));
    Leaf& leaf = leaves.emplace_back(Leaf{stored.bound, stored.bound});
    enclose(splats, 1, leaf.bound);
    enclose(splats, kFadedDeviations, leaf.reach);
    const size_t finest = !stored.runs.empty() && stored.runs.front().level == 0 ? stored.runs.front().count : 0;
    splatsLeftOnDisk += static_cast<ptrdiff_t>(finest - splats.size());
    if (!stored.runs.empty() && leaf.bound.empty()) throw Error("a leaf of its tree has no bound");
  }
}

std::shared_ptr<const StreamedModel> openStreamedModel(const std::filesystem::path& path) {
  const InputFile file(modelFileAt(path));
  return namingFile(file.path(), [&] {
    return formatToRead(file).read == readStreamedSog ? std::make_shared<const StreamedModel>(file) : nullptr;
  });
}

}  // namespace terrazzo
