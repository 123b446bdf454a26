#include "terrazzo/scene/convert.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/io/file.h"
#include "terrazzo/scene/summary.h"

namespace terrazzo {
namespace {

std::vector<std::string_view> settingsOf(const Scene& scene, const std::filesystem::path& output) {
  bool occluders = false;
  scene.forEachPlaced([&](const PlacedObject& placed) { occluders = occluders || !placed.object.occluder.empty(); });
  std::vector<std::string_view> settings;
  if (scene.background) settings.emplace_back("background");
  if (scene.lighting) settings.emplace_back("lights");
  if (occluders) settings.emplace_back("occluders");
  if (!scene.cameras().empty()) settings.emplace_back("cameras");
  if (scene.duration() > 0) settings.emplace_back("animation");
  const bool turnedUpright = lowerCaseExtension(output) == ".glb" || lowerCaseExtension(output) == ".gltf";
  if (!turnedUpright && (scene.up || scene.upDirection().y == 0)) settings.emplace_back("up direction");
  return settings;
}

bool fitsFloats(const Box& bounds, const Mat4d& newFromOld) {
  if (bounds.empty()) return true;
  for (int corner = 0; corner < 8; ++corner) {
    const glm::bvec3 high(corner & 1, corner & 2, corner & 4);
    const Vec3d reach = glm::abs(transformPoint(newFromOld, glm::mix(bounds.min, bounds.max, high)));
    if (!glm::all(glm::lessThanEqual(reach, Vec3d(std::numeric_limits<float>::max())))) return false;
  }
  return true;
}

}  // namespace

Converted convert(const Scene& scene, const std::filesystem::path& output, const Conversion& conversion) {
  std::map<std::string, size_t> dropped;
  std::vector<Instance> instances =
      edited(scene.drawList().instances, conversion.edits, dropped, conversion.saving.progress);
  if (instances.empty() && !dropped.empty()) {
    std::vector<std::string> counts;
    for (const auto& [reason, count] : dropped) counts.push_back(fmt::format("{} {}", count, reason));
    throw FileError(output, fmt::format("nothing is left to write after dropping {}", fmt::join(counts, ", ")));
  }
  const SceneSummary summary = summarize(scene);
  const Mat4d outputFromWorld = conversion.placement.parentFromObject();
  if (!fitsFloats(summary.bounds, outputFromWorld)) throw FileError(output, "a position is too large for a float");
  for (Instance& instance : instances) instance.worldFromModel = outputFromWorld * instance.worldFromModel;

  SaveOptions saving = conversion.saving;
  saving.up = scene.upDirection();
  Saved saved = saveModels(output, instances, saving);
  if (const auto settings = settingsOf(scene, output); !settings.empty()) {
    saved.warnings.push_back(fmt::format("left out, as only a scene file holds them: {}", fmt::join(settings, ", ")));
  }
  for (const auto& [reason, count] : summary.dropped) dropped[reason] += count;
  return {std::move(saved), std::move(dropped)};
}

}  // namespace terrazzo
