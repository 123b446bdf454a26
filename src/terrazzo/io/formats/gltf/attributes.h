#pragma once

#include "terrazzo/io/formats/gltf/draco.h"

namespace terrazzo::gltf {

// The arrays of a primitive, compressed or not. Its arguments must outlive it, and it the accessors that it gives.
// Everything here throws Error.
class Attributes {
 public:
  Attributes(const Document& document, const JsonField& primitive);

  size_t vertexCount() const { return vertexCount_; }  // 0 without positions

  // An attribute with a value for each vertex, and from `fewest` to `most` components.
  std::optional<Accessor> find(std::string_view name, int fewest, int most) const;

  // The same, of a morph target.
  std::optional<Accessor> findIn(const JsonField& target, std::string_view name, int fewest, int most) const;

  // Each is below vertexCount(). A primitive without indices uses its vertices in order.
  std::vector<uint32_t> indices() const;

 private:
  std::optional<Accessor> open(const JsonField& owner, std::string_view name, int fewest, int most,
                               const PackedArray* decoded) const;

  const Document& document_;
  const JsonField& primitive_;
  std::optional<DracoPrimitive> draco_;
  size_t vertexCount_ = 0;
};

// `value` as an index of one of `count` things, such as a "vertex". Throws Error.
uint32_t checkedIndex(double value, size_t count, std::string_view kind);

}  // namespace terrazzo::gltf
