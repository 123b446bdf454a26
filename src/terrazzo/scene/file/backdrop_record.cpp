#include "terrazzo/scene/file/backdrop_record.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/safetensors.h"
#include "terrazzo/model/edit/subset.h"
#include "terrazzo/scene/file/run_input.h"

namespace terrazzo {
namespace {

constexpr const char* kRecordFormat = "terrazzo backdrop splats";
constexpr int kRecordVersion = 1;

using Position = std::array<float, 3>;

Position positionOf(const Vec3& center) { return {center.x, center.y, center.z}; }

// Recognizes the backdrop of a run that has no record: its splats are round, unrotated and of this opacity.
bool looksLikeBackdrop(const Gaussians& splats, size_t splat) {
  constexpr float kOpacity = 0.95F;
  const Quat& rotation = splats.rotations[splat];
  return splats.logScales[splat] == Vec3(splats.logScales[splat].x) &&
         Vec3(rotation.x, rotation.y, rotation.z) == Vec3(0) &&
         std::abs(opacityFromLogit(splats.opacityLogits[splat]) - kOpacity) < 1e-3F;
}

std::set<Position> readRecord(const std::filesystem::path& path, const LoadContext& context) {
  const TensorFile file(path, context);
  file.requireFormat(kRecordFormat, kRecordVersion);
  const std::vector<Position> listed = file.values<Position>("positions", "F32");
  const auto isDamaged = [](const Position& position) { return std::isnan(position[0] + position[1] + position[2]); };
  if (std::ranges::any_of(listed, isDamaged)) throw FileError(path, "is damaged at 'positions'");
  return {listed.begin(), listed.end()};
}

template <PrimitiveKind Kind>
std::vector<uint32_t> backdropIn(const std::filesystem::path& file, const Kind& kind, const LoadContext& context) {
  const auto primitivesWhere = [&](const auto& isChosen) {
    std::vector<uint32_t> chosen;
    for (uint32_t index = 0; index < kind.size(); ++index) {
      if (isChosen(index)) chosen.push_back(index);
    }
    return chosen;
  };
  if constexpr (std::is_same_v<Kind, Anchors>)
    return primitivesWhere([&](size_t anchor) { return kind.levels[anchor] == 0; });
  const std::filesystem::path folder = file.parent_path();
  std::error_code absent;
  if (exists(folder / kBackdropRecord, absent)) {
    const std::set<Position> positions = readRecord(folder / kBackdropRecord, context);
    return primitivesWhere([&](size_t index) { return positions.contains(positionOf(centerOf(kind, index))); });
  }
  if (!isRunFolder(folder)) return {};
  // Merged blocks and textured meshes keep theirs in a file of its own.
  if (file.stem() == "backdrop") return primitivesWhere([](size_t) { return true; });
  if constexpr (std::is_same_v<Kind, Gaussians>)
    return primitivesWhere([&](size_t splat) { return looksLikeBackdrop(kind, splat); });
  return {};
}

}  // namespace

void saveBackdropRecord(const std::filesystem::path& run, const Model& model, std::span<const uint32_t> backdrop) {
  std::vector<Position> positions;
  for (const uint32_t index : backdrop) positions.push_back(positionOf(primitiveCenter(model, index)));
  saveTensors(run / kBackdropRecord, std::array{tensorOf("positions", "F32", {positions.size(), 3}, positions)},
              {{"format", kRecordFormat}, {"version", std::to_string(kRecordVersion)}});
}

std::vector<uint32_t> findBackdrop(const std::filesystem::path& file, const Model& model, const LoadContext& context) {
  return std::visit([&](const auto& kind) { return backdropIn(file, kind, context); }, model);
}

std::vector<uint32_t> findBackdrop(const std::filesystem::path& file, const Gaussians& splats) {
  return backdropIn(file, splats, {});
}

void dropBackdrop(const std::filesystem::path& file, Asset& asset, const LoadContext& context) {
  constexpr const char* kReason = "in the backdrop";
  for (Asset::Part& part : asset.parts) {
    const std::vector<uint32_t> backdrop = findBackdrop(file, *part.model, context);
    if (backdrop.empty()) continue;
    asset.dropped[kReason] += backdrop.size();
    std::vector<size_t> kept;
    for (size_t index = 0; index < primitiveCount(*part.model); ++index) {
      if (!std::ranges::binary_search(backdrop, index)) kept.push_back(index);
    }
    part.model = kept.empty() ? nullptr : sharedSubsetOf(part.model, kept, kMaxShDegree);
  }
  const auto holdsSplats = [](const Asset::Part& part) {
    return part.model &&
           (std::holds_alternative<Gaussians>(*part.model) || std::holds_alternative<TriangleSplats>(*part.model));
  };
  std::error_code absent;
  const bool isKnown = asset.dropped.contains(kReason) || exists(file.parent_path() / kBackdropRecord, absent);
  if (!isKnown && std::ranges::any_of(asset.parts, holdsSplats))
    asset.warnings.emplace_back("has no record of a backdrop beside it, so nothing is left out");
  std::erase_if(asset.parts, [](const Asset::Part& part) { return !part.model; });
}

}  // namespace terrazzo
