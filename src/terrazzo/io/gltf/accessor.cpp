#include "terrazzo/io/gltf/accessor.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "terrazzo/core/error.h"

namespace terrazzo::gltf {
namespace {

// No bytes vouch for the size of an accessor without a buffer view.
constexpr size_t kMaxElementsWithoutData = size_t{1} << 24;

// Calls `visit` with a value of the C++ type that `componentType` names.
template <class Visit>
auto withComponentType(int componentType, Visit visit) {
  if (componentType == TINYGLTF_COMPONENT_TYPE_FLOAT) return visit(float{});
  if (componentType == TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT) return visit(uint32_t{});
  if (componentType == TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT) return visit(uint16_t{});
  if (componentType == TINYGLTF_COMPONENT_TYPE_SHORT) return visit(int16_t{});
  if (componentType == TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE) return visit(uint8_t{});
  if (componentType == TINYGLTF_COMPONENT_TYPE_BYTE) return visit(int8_t{});
  throw Error(fmt::format("{} is not a component type", componentType));
}

size_t sizeOfComponent(int componentType) {
  return withComponentType(componentType, [](auto value) { return sizeof value; });
}

double readComponent(const uint8_t& start, int componentType, bool normalized) {
  return withComponentType(componentType, [&]<class T>(T value) -> double {
    std::memcpy(&value, &start, sizeof value);
    if (!normalized || std::is_floating_point_v<T>) return value;
    return std::max(static_cast<double>(value) / std::numeric_limits<T>::max(), -1.0);
  });
}

}  // namespace

Accessor::Accessor(const Document& document, int index, int fewest, int most) {
  const tinygltf::Accessor& source = item(document.model().accessors, index, "accessor");
  const std::string name = fmt::format("accessor {}", index);
  size_ = source.count;
  components_ = tinygltf::GetNumComponentsInType(source.type);
  componentType_ = source.componentType;
  componentSize_ = sizeOfComponent(componentType_);
  normalized_ = source.normalized;
  if (components_ < fewest || components_ > most) {
    throw Error(fmt::format("{} has {} components where {} are needed", name, components_, fewest));
  }
  if (size_ > (source.bufferView < 0 ? kMaxElementsWithoutData : UINT32_MAX)) {
    throw Error(fmt::format("{} claims {} elements, which is too many", name, size_));
  }
  if (source.bufferView >= 0 && size_ > 0) {
    const ByteView view = document.bufferView(source.bufferView);
    const size_t elementSize = components_ * componentSize_;
    const size_t declaredStride = document.model().bufferViews[source.bufferView].byteStride;
    stride_ = declaredStride == 0 ? elementSize : declaredStride;
    if (stride_ < elementSize) throw Error(fmt::format("the elements of {} are longer than their stride", name));
    dense_ = slice(view, source.byteOffset, (size_ - 1) * stride_ + elementSize, name);
  }
  if (source.sparse.isSparse) readSparse(document, source, "sparse " + name);
}

void Accessor::readSparse(const Document& document, const tinygltf::Accessor& source, const std::string& name) {
  const auto& sparse = source.sparse;
  const size_t count = static_cast<uint32_t>(sparse.count);
  const size_t indexSize = sizeOfComponent(sparse.indices.componentType);
  const ByteView indices =
      slice(document.bufferView(sparse.indices.bufferView), sparse.indices.byteOffset, count * indexSize, name);
  sparseValues_ = slice(document.bufferView(sparse.values.bufferView), sparse.values.byteOffset,
                        count * components_ * componentSize_, name);
  for (size_t i = 0, lowest = 0; i < count; ++i) {
    const double element = readComponent(indices[i * indexSize], sparse.indices.componentType, false);
    if (!(element >= static_cast<double>(lowest) && element < static_cast<double>(size_))) {
      throw Error(fmt::format("the indices of {} must rise, and stay below its count", name));
    }
    sparseElements_.push_back(static_cast<size_t>(element));
    lowest = sparseElements_.back() + 1;
  }
}

Vec4d Accessor::at(size_t element, Vec4d defaults, int first) const {
  ByteView bytes = dense_.empty() ? dense_ : dense_.subspan(element * stride_);
  const auto replaced = std::ranges::lower_bound(sparseElements_, element);
  if (replaced != sparseElements_.end() && *replaced == element) {
    bytes = sparseValues_.subspan((replaced - sparseElements_.begin()) * components_ * componentSize_);
  }
  for (int i = 0; i < std::min(4, components_ - first); ++i) {
    defaults[i] = bytes.empty() ? 0 : readComponent(bytes[(first + i) * componentSize_], componentType_, normalized_);
  }
  return defaults;
}

}  // namespace terrazzo::gltf
