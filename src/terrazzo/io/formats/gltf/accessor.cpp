#include "terrazzo/io/formats/gltf/accessor.h"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <cstring>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::gltf {
namespace {

// An accessor without a buffer view may always have this many elements. It is as long as others that have one, so any
// more must fit the file's size.
constexpr size_t kElementsWithoutData = size_t{1} << 16;

// Calls `visit` with a value of the C++ type that `componentType`, an OpenGL constant, names.
template <class Visit>
auto withComponentType(size_t componentType, Visit visit) {
  if (componentType == kFloat) return visit(float{});
  if (componentType == kUnsignedInt) return visit(uint32_t{});
  if (componentType == kUnsignedShort) return visit(uint16_t{});
  if (componentType == kShort) return visit(int16_t{});
  if (componentType == kUnsignedByte) return visit(uint8_t{});
  if (componentType == kByte) return visit(int8_t{});
  throw Error(fmt::format("{} is not a component type", componentType));
}

size_t sizeOfComponent(size_t componentType) {
  return withComponentType(componentType, [](auto value) { return sizeof value; });
}

double readComponent(const uint8_t& start, size_t componentType, bool normalized) {
  return withComponentType(componentType, [&]<class T>(T value) -> double {
    std::memcpy(&value, &start, sizeof value);
    if (!normalized || std::is_floating_point_v<T>) return value;
    return std::max(static_cast<double>(value) / std::numeric_limits<T>::max(), -1.0);
  });
}

// 0 for the small matrices, which nothing that is read here may use.
int componentCount(std::string_view type) {
  if (type == "SCALAR") return 1;
  if (type == "VEC2" || type == "VEC3" || type == "VEC4") return type.back() - '0';
  return type == "MAT4" ? 16 : 0;
}

}  // namespace

Accessor::Accessor(const PackedArray& decoded)
    : components_(decoded.components),
      componentType_(decoded.componentType),
      componentSize_(sizeOfComponent(componentType_)),
      stride_(components_ * componentSize_),
      dense_(decoded.bytes) {
  size_ = stride_ == 0 ? 0 : dense_.size() / stride_;
}

Accessor::Accessor(const Document& document, const JsonField& reference, int fewest, int most,
                   const PackedArray* decoded) {
  const JsonField& source = document.item("accessors", reference);
  const auto view = source.find("bufferView");
  const size_t mostWithoutData = std::min<size_t>(kElementsWithoutData + 4 * document.bytesRead(), UINT32_MAX);
  size_ = source["count"].integer(0, view || decoded != nullptr ? UINT32_MAX : mostWithoutData);
  components_ = componentCount(source["type"].string());
  componentType_ = asSize(source["componentType"]);
  componentSize_ = sizeOfComponent(componentType_);
  normalized_ = isTrue(source, "normalized");
  if (components_ < fewest || components_ > most) {
    reference.fail(
        fmt::format("needs {} components, but its accessor is {}", fewest, excerpt(source["type"].string())));
  }
  if (decoded != nullptr) {
    if (decoded->components != components_) reference.fail("has another type than its compressed data");
    *this = Accessor(*decoded);
    normalized_ = isTrue(source, "normalized");
  } else if (view && size_ > 0) {
    constexpr size_t kMaxStride = 1 << 16;  // far past the specification's 252, and too small to overflow
    const size_t elementSize = components_ * componentSize_;
    const size_t declaredStride = sizeOr(document.item("bufferViews", *view), "byteStride", 0);
    stride_ = declaredStride == 0 ? elementSize : declaredStride;
    if (stride_ < elementSize || stride_ > kMaxStride) {
      source.fail(fmt::format("has elements of {} bytes, but a stride of {}", elementSize, stride_));
    }
    dense_ = slice(document.bufferView(*view), source, (size_ - 1) * stride_ + elementSize);
  }
  if (const auto sparse = source.find("sparse")) readSparse(document, *sparse);
}

void Accessor::readSparse(const Document& document, const JsonField& sparse) {
  const size_t count = asSize(sparse["count"]);
  const auto bytesOf = [&](const JsonField& array, size_t elementSize) {
    return slice(document.bufferView(array["bufferView"]), array, count * elementSize);
  };
  const size_t indexType = asSize(sparse["indices"]["componentType"]);
  const size_t indexSize = sizeOfComponent(indexType);
  const ByteView indices = bytesOf(sparse["indices"], indexSize);
  sparseValues_ = bytesOf(sparse["values"], components_ * componentSize_);
  for (size_t i = 0, lowest = 0; i < count; ++i) {
    const double element = readComponent(indices[i * indexSize], indexType, false);
    const bool inOrder = element >= static_cast<double>(lowest) && element < static_cast<double>(size_);
    if (!inOrder) {
      sparse["indices"].fail("must rise, and stay below the accessor's count");
    }
    sparseElements_.push_back(static_cast<size_t>(element));
    lowest = sparseElements_.back() + 1;
  }
}

Vec4d Accessor::at(size_t element, Vec4d defaults, int first) const {
  assert(element < size());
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
