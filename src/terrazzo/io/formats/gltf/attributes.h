#pragma once

#include "terrazzo/io/formats/gltf/draco.h"

namespace terrazzo::gltf {

// The vertex attributes and indices of a primitive, compressed or not. The constructor's arguments must outlive the
// object, and the object must outlive the accessors that it returns. Its functions throw Error.
class Attributes {
 public:
  Attributes(const Document& document, const JsonField& primitive);

  size_t vertexCount() const { return vertexCount_; }  // 0 without positions

  // Finds an attribute, which must have a value for each vertex, and from `fewest` to `most` components.
  std::optional<Accessor> find(std::string_view name, int fewest, int most) const;

  // Finds an attribute of a morph target in the same way.
  std::optional<Accessor> findIn(const JsonField& target, std::string_view name, int fewest, int most) const;

  // Each index is below vertexCount(). A primitive without indices uses its vertices in order.
  std::vector<uint32_t> indices() const;

  // Draco's faces come out as a list of triangles, even if the primitive's mode is a strip.
  bool hasDecodedFaces() const { return draco_ && !draco_->indices.bytes.empty(); }

 private:
  std::optional<Accessor> open(const JsonField& owner, std::string_view name, int fewest, int most,
                               const PackedArray* decoded) const;

  const Document& document_;
  const JsonField& primitive_;
  std::optional<DracoPrimitive> draco_;
  size_t vertexCount_ = 0;
};

// Returns `value` as an index below `count`. `kind` names what is indexed, such as "vertex". Throws Error.
uint32_t checkedIndex(double value, size_t count, std::string_view kind);

}  // namespace terrazzo::gltf
