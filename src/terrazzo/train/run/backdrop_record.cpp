#include "terrazzo/train/run/backdrop_record.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/safetensors.h"
#include "terrazzo/train/run/run_folder.h"

namespace terrazzo::train {
namespace {

constexpr const char* kRecordFormat = "terrazzo backdrop splats";
constexpr int kRecordVersion = 1;

using Position = std::array<float, 3>;

Position positionOf(const Gaussians& splats, size_t splat) {
  const Vec3& position = splats.positions[splat];
  return {position.x, position.y, position.z};
}

// Recognizes the backdrop of a run that has no record: its splats are round, unrotated and of this opacity.
bool looksLikeBackdrop(const Gaussians& splats, size_t splat) {
  constexpr float kOpacity = 0.95F;
  const Quat& rotation = splats.rotations[splat];
  return splats.logScales[splat] == Vec3(splats.logScales[splat].x) &&
         Vec3(rotation.x, rotation.y, rotation.z) == Vec3(0) &&
         std::abs(opacityFromLogit(splats.opacityLogits[splat]) - kOpacity) < 1e-3F;
}

}  // namespace

void saveBackdropRecord(const std::filesystem::path& run, const Gaussians& splats, std::span<const uint32_t> backdrop) {
  std::vector<Position> positions;
  for (const uint32_t splat : backdrop) positions.push_back(positionOf(splats, splat));
  saveTensors(run / RunFolder::kBackdropSplats,
              std::array{tensorOf("positions", "F32", {positions.size(), 3}, positions)},
              {{"format", kRecordFormat}, {"version", std::to_string(kRecordVersion)}});
}

std::vector<bool> readBackdropRecord(const std::filesystem::path& run, const Gaussians& splats) {
  std::vector<bool> isBackdrop(splats.size());
  std::error_code absent;
  if (!exists(run / RunFolder::kBackdropSplats, absent)) {
    for (size_t splat = 0; splat < splats.size(); ++splat) isBackdrop[splat] = looksLikeBackdrop(splats, splat);
    return isBackdrop;
  }
  const TensorFile file(run / RunFolder::kBackdropSplats);
  file.requireFormat(kRecordFormat, kRecordVersion);
  const std::vector<Position> listed = file.values<Position>("positions", "F32");
  const auto isDamaged = [](const Position& position) { return std::isnan(position[0] + position[1] + position[2]); };
  if (std::ranges::any_of(listed, isDamaged))
    throw FileError(run / RunFolder::kBackdropSplats, "is damaged at 'positions'");
  const std::set<Position> positions(listed.begin(), listed.end());
  for (size_t splat = 0; splat < splats.size(); ++splat)
    isBackdrop[splat] = positions.contains(positionOf(splats, splat));
  return isBackdrop;
}

}  // namespace terrazzo::train
