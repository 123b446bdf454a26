#pragma once

#include "terrazzo/core/maths.h"
#include "terrazzo/io/formats/gltf/constants.h"
#include "terrazzo/io/formats/gltf/document.h"

namespace terrazzo::gltf {

// Decompressed elements, tightly packed.
struct PackedArray {
  size_t componentType = kFloat;
  int components = 0;
  Bytes bytes;
};

// An array of scalars, vectors or 4 x 4 matrices, read in place whatever its component type, stride or sparseness.
class Accessor {
 public:
  // Throws Error unless every element lies inside its buffer and has from `fewest` to `most` components.
  // `decoded`, if given, holds the elements instead, and must outlive the object.
  Accessor(const Document& document, const JsonField& reference, int fewest, int most,
           const PackedArray* decoded = nullptr);
  explicit Accessor(const PackedArray& decoded);

  size_t size() const { return size_; }

  // Returns up to four components, from `first` on. Normalized integers become fractions, and missing components come
  // from `defaults`. `element` must be below size().
  Vec4d at(size_t element, Vec4d defaults = Vec4d(0), int first = 0) const;

 private:
  void readSparse(const Document& document, const JsonField& sparse);

  size_t size_ = 0;
  int components_ = 0;
  size_t componentType_ = 0;
  size_t componentSize_ = 0;
  bool normalized_ = false;
  size_t stride_ = 0;
  ByteView dense_;                      // empty for all zeros
  std::vector<size_t> sparseElements_;  // in ascending order
  ByteView sparseValues_;
};

}  // namespace terrazzo::gltf
