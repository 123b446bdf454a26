#include "terrazzo/io/formats/sog/streamed_sog.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <numeric>
#include <set>

#include "terrazzo/io/formats/common/splat_asset.h"
#include "terrazzo/io/formats/sog/files.h"
#include "terrazzo/io/formats/sog/sog.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/subset.h"
#include "terrazzo/model/edit/undrawable.h"

namespace terrazzo {
namespace {

constexpr int64_t kLargestInteger = std::numeric_limits<int32_t>::max();

Box boundOf(const JsonField& leaf) {
  Box box;
  if (const auto bound = leaf.find("bound")) {
    for (const char* key : {"min", "max"}) {
      const std::vector<double> corner = (*bound)[key].numbers(3);
      box.add({corner[0], corner[1], corner[2]});
    }
  }
  return box;
}

// Until the chunks are known, a run's `chunk` is the number of its file.
void collectLeaves(const JsonField& node, int levels, int64_t files, std::vector<StreamedSog::Leaf>& leaves) {
  if (const auto children = node.find("children")) {
    for (const JsonField& child : children->items()) collectLeaves(child, levels, files, leaves);
  }
  const auto runs = node.find("lods");
  if (!runs) return;
  StreamedSog::Leaf leaf{boundOf(node)};
  for (const std::string& key : runs->keys()) {
    int level = -1;
    std::from_chars(key.data(), key.data() + key.size(), level);
    const auto run = runs->find(key);
    if (!run || level < 0 || level >= levels || key != std::to_string(level)) continue;
    if (files == 0) throw Error("filenames is empty, but a leaf of its tree names a file");
    const size_t file = (*run)["file"].integer(0, files - 1);
    const size_t first = (*run)["offset"].integer(0, kLargestInteger);
    if (const size_t count = (*run)["count"].integer(0, kLargestInteger))
      leaf.runs.push_back({level, file, first, count});
  }
  std::ranges::sort(leaf.runs, {}, &StreamedSog::Run::level);
  leaves.push_back(std::move(leaf));
}

std::vector<Gaussians> cutIntoRuns(const Gaussians& splats, const StreamedSog::Chunk& chunk) {
  std::vector<Gaussians> models;
  std::vector<uint32_t> indices;
  for (size_t end = 0; const StreamedSog::Run* run : chunk.runs) {
    if (run->first < end) throw Error("two leaves of the tree claim the same splats");
    end = run->first + run->count;
    if (end > splats.size()) throw Error(fmt::format("holds {} splats, but the tree needs {}", splats.size(), end));
    indices.resize(run->count);
    std::iota(indices.begin(), indices.end(), run->first);
    models.push_back(subsetOf(splats, indices));
  }
  return models;
}

// An Error names the index, and then the file.
auto withEntry(const std::filesystem::path& index, const LoadContext& context, const std::string& name,
               const auto& work) {
  return namingFile(index, [&] {
    return sog::namingEntry(
        name, [&] { return work(InputFile(sog::findInside(index.parent_path(), name, context), context)); });
  });
}

}  // namespace

StreamedSog::StreamedSog(const InputFile& file) : path_(file.path()), context_(file.context()) {
  const Json json = parseJson(file.bytes());
  const JsonField meta(json);
  if (const auto version = meta.find("version"); version && version->number() != 1) version->fail("must be 1");
  levels_ = static_cast<int>(meta["lodLevels"].integer(1, kLargestInteger));
  if (const auto environment = meta.find("environment")) environment_ = environment->string();
  const std::vector<JsonField> names = meta["filenames"].items();
  collectLeaves(meta["tree"], levels_, std::ssize(names), leaves_);

  std::map<std::pair<int, size_t>, std::vector<Run*>> byLevelAndFile;
  for (Leaf& leaf : leaves_) {
    for (Run& run : leaf.runs) byLevelAndFile[{run.level, run.chunk}].push_back(&run);
  }
  for (auto& [key, runs] : byLevelAndFile) {
    std::ranges::sort(runs, {}, &Run::first);
    for (Run* run : runs) run->chunk = chunks_.size();
    chunks_.push_back({names[key.second].string(), {runs.begin(), runs.end()}});
  }
}

std::vector<Gaussians> StreamedSog::read(size_t chunk) const {
  std::vector<Gaussians> models = withEntry(path_, context_, chunks_[chunk].file, [&](const InputFile& file) {
    return cutIntoRuns(decodeSog(file), chunks_[chunk]);
  });
  std::map<std::string, size_t> dropped;
  for (Gaussians& model : models) dropUndrawable(model, dropped);
  return models;
}

int StreamedSog::shDegree() const {
  if (chunks_.empty()) return 0;
  return withEntry(path_, context_, chunks_.front().file, [](const InputFile& file) {
    const Json json = sog::Files(file).meta();
    const auto higher = JsonField(json).find("shN");
    if (!higher) return 0;
    const auto bands = higher->find("bands");
    return bands ? std::min(static_cast<int>(bands->integer(0, kMaxShDegree + 1)), kMaxShDegree) : kMaxShDegree;
  });
}

Asset StreamedSog::load(int level, Parts parts) const {
  if (level < 0 || level >= levels_)
    throw FileError(path_, fmt::format("has no level of detail {}, only 0 to {}", level, levels_ - 1));
  Asset asset = splatAsset({});
  const Asset::Part nothing = asset.parts.front();
  asset.parts.assign(parts == Parts::PerLeaf ? leaves_.size() : 0, nothing);
  const auto partOf = [&](const std::string& name, Gaussians splats) {
    dropUndrawable(splats, asset.dropped);
    return Asset::Part{.name = name, .model = share(std::move(splats))};
  };
  std::set<std::filesystem::path> used;  // or a short list could load one file without end
  const auto decodeOnce = [&](const InputFile& file) {
    if (!used.insert(std::filesystem::canonical(file.path())).second) throw Error("is named twice");
    return decodeSog(file);
  };
  std::map<const Run*, size_t> leafOf;
  for (size_t leaf = 0; leaf < leaves_.size(); ++leaf) {
    for (const Run& run : leaves_[leaf].runs) leafOf[&run] = leaf;
  }
  for (const Chunk& chunk : chunks_) {
    if (chunk.runs.front()->level != level) continue;
    auto models = withEntry(path_, context_, chunk.file,
                            [&](const InputFile& file) { return cutIntoRuns(decodeOnce(file), chunk); });
    if (parts == Parts::PerFile) {
      asset.parts.push_back(partOf(chunk.file, merged(std::move(models))));
      continue;
    }
    for (size_t run = 0; run < models.size(); ++run)
      asset.parts[leafOf[chunk.runs[run]]] = partOf(chunk.file, std::move(models[run]));
  }
  if (environment_) asset.parts.push_back(partOf(*environment_, withEntry(path_, context_, *environment_, decodeOnce)));
  if (asset.parts.empty()) asset.parts.push_back(nothing);
  return asset;
}

bool looksLikeStreamedSog(const InputFile& file) {
  const std::string text = openingText(file.bytes());
  return text.starts_with('{') && text.find("\"lodLevels\"") != std::string::npos;
}

Asset readStreamedSog(const InputFile& file, const LoadOptions& options) {
  return StreamedSog(file).load(options.lod.value_or(0), StreamedSog::Parts::PerFile);
}

}  // namespace terrazzo
