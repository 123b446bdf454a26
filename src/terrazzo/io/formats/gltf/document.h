#pragma once

#include <map>

#include "terrazzo/io/formats/gltf/properties.h"
#include "terrazzo/io/formats/gltf/uri.h"
#include "terrazzo/io/support/linked_file.h"

namespace terrazzo::gltf {

// An open glTF file, for one thread: its JSON, and its buffers, which are mapped on first use.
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

  // Decompressed, if it is stored with meshopt.
  ByteView bufferView(const JsonField& reference) const;

  // Call before making `elements` indices, vertices or the like. Compression, and arrays that are used many times, let
  // a small file ask for any number; this throws once they are out of all proportion to the bytes that were read.
  void spend(size_t elements) const;

  // Of the file, and of the buffers that have been opened.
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
  mutable size_t spent_ = 0;
};

bool isGlb(ByteView bytes);

// `length` of `bytes`, from the "byteOffset" of `owner`. Throws Error if they are not all there.
ByteView slice(ByteView bytes, const JsonField& owner, size_t length);

}  // namespace terrazzo::gltf
