#include "terrazzo/io/streamed_sog.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <set>

#include "terrazzo/io/sog.h"
#include "terrazzo/io/sog/files.h"
#include "terrazzo/io/splat_asset.h"
#include "terrazzo/model/undrawable.h"

namespace terrazzo {
namespace {

constexpr int64_t kLargestInteger = std::numeric_limits<int32_t>::max();

struct Run {
  size_t first;
  size_t count;
};
using RunsByFile = std::vector<std::vector<Run>>;

void collectRuns(const JsonField& node, const std::string& level, RunsByFile& runs) {
  if (const auto children = node.find("children")) {
    for (const JsonField& child : children->items()) collectRuns(child, level, runs);
  }
  const auto levels = node.find("lods");
  if (const auto run = levels ? levels->find(level) : std::nullopt) {
    const size_t first = (*run)["offset"].integer(0, kLargestInteger);
    const size_t count = (*run)["count"].integer(0, kLargestInteger);
    runs[(*run)["file"].integer(0, std::ssize(runs) - 1)].push_back({first, count});
  }
}

void keepRuns(Gaussians& gaussians, std::vector<Run> runs) {
  std::ranges::sort(runs, {}, &Run::first);
  size_t kept = 0;
  for (size_t end = 0; const Run& run : runs) {
    if (run.count == 0) continue;
    if (run.first < end) throw Error("two leaves of the tree claim the same splats");
    end = run.first + run.count;
    if (end > gaussians.size())
      throw Error(fmt::format("holds {} splats, but the tree needs {}", gaussians.size(), end));
    for (size_t splat = run.first; splat < end; ++splat) gaussians.copySplat(splat, kept++);
  }
  gaussians.resize(kept);
}

}  // namespace

bool looksLikeStreamedSog(const InputFile& file) {
  const std::string text = openingText(file.bytes());
  return text.starts_with('{') && text.find("\"lodLevels\"") != std::string::npos;
}

Asset readStreamedSog(const InputFile& file, const LoadOptions& options) {
  const Json json = parseJson(file.bytes());
  const JsonField meta(json);
  if (const auto version = meta.find("version"); version && version->number() != 1) version->fail("must be 1");
  const int64_t levels = meta["lodLevels"].integer(1, kLargestInteger);
  if (options.lod < 0 || options.lod >= levels) {
    throw Error(fmt::format("has no level of detail {}, only 0 to {}", options.lod, levels - 1));
  }
  const std::vector<JsonField> names = meta["filenames"].items();
  RunsByFile runs(names.size());
  collectRuns(meta["tree"], std::to_string(options.lod), runs);

  Asset asset = splatAsset({});
  std::vector<Asset::Part> parts;
  std::set<std::filesystem::path> used;  // or a short list could load one file without end
  const auto add = [&](const std::string& name, const std::vector<Run>& wanted) {
    sog::namingEntry(name, [&] {
      const InputFile chunk(sog::findInside(file.path().parent_path(), name));
      if (!used.insert(std::filesystem::canonical(chunk.path())).second) throw Error("is named twice");
      Gaussians gaussians = decodeSog(chunk);
      if (!wanted.empty()) keepRuns(gaussians, wanted);
      dropUndrawable(gaussians, asset.dropped);
      parts.push_back({.name = name, .model = share(std::move(gaussians))});
    });
  };
  for (size_t index = 0; index < names.size(); ++index) {
    if (!runs[index].empty()) add(names[index].string(), runs[index]);
  }
  if (const auto environment = meta.find("environment")) add(environment->string(), {});
  if (!parts.empty()) asset.parts = std::move(parts);
  return asset;
}

}  // namespace terrazzo
