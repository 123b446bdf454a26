#include "terrazzo/blocks/manifest.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/json.h"

namespace terrazzo::blocks {
namespace {

HalfSpace readSide(const JsonField& side) {
  const std::vector<double> values = side["normal"].numbers(3);
  const Vec3d normal(values[0], values[1], values[2]);
  if (!(std::abs(glm::length(normal) - 1) < 1e-3)) side["normal"].fail("must be of unit length");
  return {normal, side["offset"].number()};
}

bool isPlainName(const std::string& name) {
  const auto isPlain = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '-' || letter == '_'; };
  return !name.empty() && std::ranges::all_of(name, isPlain);
}

std::vector<Block> readBlocks(const JsonField& root) {
  constexpr int kLargest = std::numeric_limits<int>::max();
  if (const int64_t version = root["version"].integer(1, kLargest); version > kManifestVersion)
    throw Error(fmt::format("is of version {}, and this Terrazzo reads up to {}", version, kManifestVersion));
  const std::vector<JsonField> entries = root["blocks"].items();
  if (entries.empty() || entries.size() > kMaxBlocks)
    root["blocks"].fail(fmt::format("must hold from 1 to {} blocks", kMaxBlocks));
  std::vector<Block> blocks;
  std::set<std::string> names;
  for (const JsonField& entry : entries) {
    Block& block = blocks.emplace_back(Block{entry["name"].string()});
    if (!isPlainName(block.name)) entry["name"].fail("must be made of letters, digits, - and _");
    if (!names.insert(block.name).second) entry["name"].fail("repeats the name of an earlier block");
    block.views = entry["views"].integer(1, kLargest);
    for (const JsonField& side : entry["region"].items()) block.region.sides.push_back(readSide(side));
  }
  return blocks;
}

}  // namespace

double Region::depthOf(const Vec3d& point) const {
  double depth = kInfinity;
  for (const HalfSpace& side : sides) depth = std::min(depth, glm::dot(side.normal, point) - side.offset);
  return depth;
}

std::vector<Block> readManifest(const std::filesystem::path& folder) {
  const std::filesystem::path path = folder / kManifestFile;
  std::error_code absent;
  if (!exists(path, absent)) throw FileError(folder, fmt::format("has no {}; terrazzo split makes one", kManifestFile));
  const Json document = readJson(path);
  return namingFile(path, [&] { return readBlocks(JsonField(document)); });
}

void saveManifest(const std::filesystem::path& folder, const std::vector<Block>& blocks) {
  using Written = nlohmann::ordered_json;
  Written root{{"version", kManifestVersion}};
  for (const Block& block : blocks) {
    Written region = Written::array();
    for (const auto& [normal, offset] : block.region.sides)
      region.push_back({{"normal", {normal.x, normal.y, normal.z}}, {"offset", offset}});
    root["blocks"].push_back({{"name", block.name}, {"views", block.views}, {"region", region}});
  }
  writeFile(folder / kManifestFile, asBytes(root.dump(1) + "\n"));
}

}  // namespace terrazzo::blocks
