#include "terrazzo/io/formats/anchors.h"

#include <fmt/format.h>

#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/core/half.h"
#include "terrazzo/io/support/binary.h"
#include "terrazzo/io/support/safetensors.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/model/anchors/decoder.h"

namespace terrazzo {
namespace {

constexpr const char* kAnchorsFormat = "terrazzo anchors";
constexpr float kSightSteps = 127;

// The columns of the rows that are one tensor of half floats.
struct RowPart {
  const char* name;
  size_t first;
  size_t length;
};

std::array<RowPart, 3> rowPartsOf(const Anchors& anchors) {
  return {{{"features", Anchors::kFeature, decoder::kFeatures},
           {"log_scales", Anchors::kLogScale, Anchors::kOffsets - Anchors::kLogScale},
           {"offsets", Anchors::kOffsets, size_t{3} * anchors.splatsEach}}};
}

float distanceIn(const TensorFile& file, const std::string& key) {
  const std::optional<double> number = parseNumber(file.text(key));
  if (!number || !(std::abs(*number) <= std::numeric_limits<float>::max()))
    throw Error(fmt::format("must have a number for its '{}', not {}", key, excerpt(file.text(key))));
  return static_cast<float>(*number);
}

template <class Item>
std::vector<Item> exactly(size_t count, const TensorFile& file, const std::string& name, std::string_view dtype) {
  std::vector<Item> items = file.values<Item>(name, dtype);
  if (items.size() != count) throw Error(fmt::format("has {} {} where {} are needed", items.size(), name, count));
  return items;
}

}  // namespace

bool looksLikeAnchors(const InputFile& file) {
  if (!looksLikeTensors(file)) return false;
  const std::string_view text(reinterpret_cast<const char*>(file.bytes().data()), file.bytes().size());
  const std::string_view header = text.substr(sizeof(uint64_t), storedAt<uint64_t>(file.bytes().data()));
  return header.find(fmt::format("\"{}\"", kAnchorsFormat)) != std::string_view::npos;
}

Asset readAnchors(const InputFile& file) {
  const TensorFile tensors(file.path(), file.context());
  tensors.requireFormat(kAnchorsFormat, kAnchorsFileVersion);
  const std::optional<int64_t> splatsEach = parseInteger(tensors.text("splats_each"));
  if (!splatsEach || *splatsEach < 1 || *splatsEach > Anchors::kMostSplatsEach)
    throw Error(fmt::format("must have a splats_each from 1 to {}", Anchors::kMostSplatsEach));
  Anchors anchors{.splatsEach = static_cast<int>(*splatsEach),
                  .antialiased = tensors.text("antialiased") == "true",
                  .farthest = distanceIn(tensors, "farthest"),
                  .positions = tensors.values<Vec3>("positions", "F32")};
  if (!tensors.text("margin").empty()) anchors.margin = distanceIn(tensors, "margin");
  const size_t count = anchors.size();
  anchors.weights = exactly<float>(decoder::weightCount(anchors.splatsEach), tensors, "weights", "F32");
  anchors.levels = exactly<uint8_t>(count, tensors, "levels", "U8");
  for (const auto& [x, y, z] : exactly<std::array<int8_t, 3>>(count, tensors, "sights", "I8"))
    anchors.sights.push_back(Vec3(x, y, z) / kSightSteps);
  anchors.resize(count);
  for (const RowPart& part : rowPartsOf(anchors)) {
    const std::vector<uint16_t> halves = exactly<uint16_t>(count * part.length, tensors, part.name, "F16");
    for (size_t anchor = 0; anchor < count; ++anchor) {
      std::ranges::transform(std::span(halves).subspan(anchor * part.length, part.length),
                             &anchors.rowOf(anchor)[part.first], floatOfHalf);
    }
  }
  return {.parts = {{.model = share(std::move(anchors))}}};
}

Losses writeAnchors(OutputFile& file, std::span<const Instance> instances, const SaveOptions& /*options*/) {
  const Anchors* anchors = instances.size() == 1 ? std::get_if<Anchors>(instances[0].model.get()) : nullptr;
  if (anchors == nullptr || instances[0].worldFromModel != Mat4d(1)) {
    throw Error("can hold only one model of anchors, not moved or styled; a scene file or a .ply can hold the rest");
  }
  const size_t count = anchors->size();
  std::vector<int8_t> sights;
  for (const Vec3& sight : anchors->sights) {
    for (int axis = 0; axis < 3; ++axis)
      sights.push_back(static_cast<int8_t>(std::round(std::clamp(sight[axis], -1.0F, 1.0F) * kSightSteps)));
  }
  std::vector tensors{
      tensorOf("weights", "F32", {anchors->weights.size() / decoder::kWidth, decoder::kWidth}, anchors->weights),
      tensorOf("positions", "F32", {count, 3}, anchors->positions)};
  std::array<std::vector<uint16_t>, 3> parts;
  for (size_t index = 0; const RowPart& part : rowPartsOf(*anchors)) {
    std::vector<uint16_t>& halves = parts[index++];
    for (size_t anchor = 0; anchor < count; ++anchor)
      std::ranges::transform(anchors->rowOf(anchor).subspan(part.first, part.length), back_inserter(halves), halfOf);
    tensors.push_back(tensorOf(part.name, "F16", {count, part.length}, halves));
  }
  tensors.push_back(tensorOf("levels", "U8", {count}, anchors->levels));
  tensors.push_back(tensorOf("sights", "I8", {count, 3}, sights));
  TensorMetadata metadata{{"format", kAnchorsFormat},
                          {"version", std::to_string(kAnchorsFileVersion)},
                          {"splats_each", std::to_string(anchors->splatsEach)},
                          {"antialiased", anchors->antialiased ? "true" : "false"},
                          {"farthest", fmt::to_string(anchors->farthest)}};
  if (anchors->margin) metadata["margin"] = fmt::to_string(*anchors->margin);
  writeTensors(file, tensors, metadata);
  if (instances[0].opacity == 1) return {};
  return {{"opacity is left out; a scene file keeps it"}};
}

}  // namespace terrazzo
