#pragma once

#include <map>

#include "terrazzo/io/formats/gltf/properties.h"
#include "terrazzo/io/formats/gltf/uri.h"
#include "terrazzo/io/support/linked_file.h"

namespace terrazzo::gltf {

// An open glTF file: its JSON, and its buffers, which are mapped on first use. It is not thread-safe.
class Document {
 public:
  // `file` must outlive the document. Throws Error, as do the functions below.
  explicit Document(const InputFile& file);

  JsonField root() const { return JsonField(json_); }
  const InputFile& file() const { return *file_; }

  // `kind` is the key of a top-level array, such as "nodes", and `reference` an index into it.
  const std::vector<JsonField>& all(const std::string& kind) const;
  size_t index(const std::string& kind, const JsonField& reference) const;
  const JsonField& item(const std::string& kind, const JsonField& reference) const {
    return all(kind)[index(kind, reference)];
  }

  // Returns the view's bytes, decompressed if they are stored with meshopt.
  ByteView bufferView(const JsonField& reference) const;

  // Call this before allocating `elements` indices, vertices or the like. With compression, or arrays that are used
  // many times, a small file can ask for any number. Throws once the total is out of all proportion to bytesRead().
  void chargeElements(size_t elements) const;

  // The total size of the file and of the buffers that have been opened.
  size_t bytesRead() const { return bytesRead_; }

 private:
  ByteView buffer(const JsonField& reference) const;

  const InputFile* file_;
  ByteView binaryChunk_;
  Json json_;
  mutable std::map<std::string, std::vector<JsonField>> arrays_;
  mutable std::map<size_t, UriContent> openBuffers_;
  mutable std::map<size_t, Bytes> decodedViews_;
  mutable DistinctFiles bufferFiles_;
  mutable size_t bytesRead_;
  mutable size_t chargedElements_ = 0;
};

bool isGlb(ByteView bytes);

// Returns `length` bytes, starting at the "byteOffset" of `owner`. Throws Error if they run past the end.
ByteView slice(ByteView bytes, const JsonField& owner, size_t length);

}  // namespace terrazzo::gltf
