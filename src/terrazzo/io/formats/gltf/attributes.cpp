#include "terrazzo/io/formats/gltf/attributes.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"

namespace terrazzo::gltf {

Attributes::Attributes(const Document& document, const JsonField& primitive)
    : document_(document), primitive_(primitive), draco_(decodeDraco(document, primitive)) {
  if (const auto positions = find("POSITION", 3, 3)) vertexCount_ = positions->size();
}

std::optional<Accessor> Attributes::find(std::string_view name, int fewest, int most) const {
  const bool decoded = draco_ && draco_->attributes.contains(name);
  return open(primitive_["attributes"], name, fewest, most, decoded ? &draco_->attributes.find(name)->second : nullptr);
}

std::optional<Accessor> Attributes::findIn(const JsonField& target, std::string_view name, int fewest, int most) const {
  return open(target, name, fewest, most, nullptr);
}

std::optional<Accessor> Attributes::open(const JsonField& owner, std::string_view name, int fewest, int most,
                                         const PackedArray* decoded) const {
  const auto reference = owner.find(name);
  if (!reference) return std::nullopt;
  Accessor accessor(document_, *reference, fewest, most, decoded);
  if (accessor.size() < vertexCount_) {
    reference->fail(fmt::format("has {} values for {} vertices", accessor.size(), vertexCount_));
  }
  return accessor;
}

std::vector<uint32_t> Attributes::indices() const {
  std::optional<Accessor> stored;
  if (draco_) {
    if (!draco_->indices.bytes.empty()) stored.emplace(draco_->indices);
  } else if (const auto reference = primitive_.find("indices")) {
    stored.emplace(document_, *reference, 1, 1);
  }
  const size_t count = stored ? stored->size() : vertexCount_;
  document_.chargeElements(count);
  std::vector<uint32_t> indices(count);
  for (size_t i = 0; i < count; ++i) indices[i] = stored ? checkedIndex(stored->at(i).x, vertexCount_, "vertex") : i;
  return indices;
}

uint32_t checkedIndex(double value, size_t count, std::string_view kind) {
  if (value >= 0 && value < static_cast<double>(count)) return static_cast<uint32_t>(value);
  throw Error(fmt::format("{} {} is used, but there are only {}", kind, value, count));
}

}  // namespace terrazzo::gltf
