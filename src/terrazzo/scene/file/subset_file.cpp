#include "terrazzo/scene/file/subset_file.h"

#include <fmt/format.h>
#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/safetensors.h"

namespace terrazzo {
namespace {

constexpr const char* kSubsetFormat = "terrazzo splat subset";
constexpr int kSubsetVersion = 1;
constexpr size_t kProbesPerPart = 16;

std::vector<uint32_t> countsOf(const Asset& asset) {
  std::vector<uint32_t> counts;
  counts.reserve(asset.parts.size());
  for (const Asset::Part& part : asset.parts) counts.push_back(static_cast<uint32_t>(primitiveCount(*part.model)));
  return counts;
}

// A few centres tell whether the model is still the same, and in the same order.
std::vector<Vec3> probesOf(const Asset& asset) {
  std::vector<Vec3> probes;
  for (const Asset::Part& part : asset.parts) {
    const size_t count = primitiveCount(*part.model);
    for (size_t probe = 0; probe < std::min(count, kProbesPerPart); ++probe)
      probes.emplace_back(primitiveCenter(*part.model, probe * count / std::min(count, kProbesPerPart)));
  }
  return probes;
}

// Compressed positions may be decoded with another rounding on another machine.
bool isSameProbe(const Vec3& stored, const Vec3& loaded) {
  return glm::distance(stored, loaded) <= 1e-5F * glm::length(loaded) + 1e-6F;
}

std::vector<uint32_t> wordsOf(const SplatSubset& subset) {
  std::vector<uint32_t> words;
  for (const auto& mask : subset.masks) words.insert(words.end(), mask->words().begin(), mask->words().end());
  return words;
}

template <class Value>
size_t hashOfBytes(const std::vector<Value>& values) {
  return std::hash<std::string_view>()({reinterpret_cast<const char*>(values.data()), std::span(values).size_bytes()});
}

}  // namespace

size_t SplatSubset::count() const {
  size_t sum = 0;
  for (const auto& mask : masks) sum += mask->count();
  return sum;
}

bool takesSubset(const SceneObject& object) {
  return object.asset && !object.frames && !object.streamed && object.asset->clips.empty() &&
         std::ranges::all_of(object.asset->parts, [](const Asset::Part& part) { return takesMask(*part.model); });
}

std::vector<Instance> maskedPartsOf(const SceneObject& object) {
  std::vector<Instance> parts;
  for (const Asset::Part& part : object.asset->parts) {
    parts.push_back({.model = part.model,
                     .worldFromModel = part.assetFromModel,
                     .mask = object.loadedSubset ? object.loadedSubset->masks.at(parts.size()) : nullptr});
  }
  return parts;
}

std::shared_ptr<const Asset> keptAssetOf(const SceneObject& object) {
  if (!object.loadedSubset) return object.asset;
  Asset kept = *object.asset;
  const std::vector<Instance> parts = maskedPartsOf(object);
  for (size_t part = 0; part < parts.size(); ++part) kept.parts[part].model = withMaskBaked(parts[part]).model;
  return std::make_shared<const Asset>(std::move(kept));
}

std::filesystem::path subsetPathFor(const std::filesystem::path& scene, const Asset& asset, const SplatSubset& subset) {
  const size_t hash = hashOfBytes(
      std::vector{hashOfBytes(wordsOf(subset)), hashOfBytes(probesOf(asset)), hashOfBytes(countsOf(asset))});
  return std::filesystem::path(scene).replace_extension(".subsets") / fmt::format("{:016x}.safetensors", hash);
}

void saveSubset(const std::filesystem::path& path, const Asset& asset, const SplatSubset& subset) {
  const std::vector<uint32_t> counts = countsOf(asset);
  const std::vector<Vec3> probes = probesOf(asset);
  const std::vector<uint32_t> words = wordsOf(subset);
  saveTensors(
      path,
      std::array{tensorOf("counts", "U32", {counts.size()}, counts),
                 tensorOf("probes", "F32", {probes.size(), 3}, probes), tensorOf("kept", "U32", {words.size()}, words)},
      {{"format", kSubsetFormat}, {"version", std::to_string(kSubsetVersion)}});
}

SharedSubset loadSubset(const std::filesystem::path& path, const Asset& asset, const LoadContext& context) {
  const TensorFile file(path, context);
  file.requireFormat(kSubsetFormat, kSubsetVersion);
  const std::vector<uint32_t> counts = file.values<uint32_t>("counts", "U32");
  if (counts != countsOf(asset) ||
      !std::ranges::equal(file.values<Vec3>("probes", "F32"), probesOf(asset), isSameProbe))
    return nullptr;

  std::vector<size_t> firstWords{0};
  for (const size_t count : counts)
    firstWords.push_back(firstWords.back() + (count + SplatMask::kWordBits - 1) / SplatMask::kWordBits);
  const std::vector<uint32_t> words = file.values<uint32_t>("kept", "U32");
  if (words.size() != firstWords.back()) throw FileError(path, "is damaged at 'kept'");
  return subsetWhere(asset, [&](size_t part, size_t index) {
    return SplatMask::bitOf(words, firstWords[part] * SplatMask::kWordBits + index);
  });
}

}  // namespace terrazzo
