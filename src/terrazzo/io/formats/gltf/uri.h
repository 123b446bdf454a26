#pragma once

#include <memory>

#include "terrazzo/io/file.h"

namespace terrazzo::gltf {

inline bool isDataUri(std::string_view uri) { return uri.starts_with("data:"); }

// Percent-encodes a file's name, to make a relative URI.
std::string encodePercents(std::string_view name);

// The bytes that a URI refers to: inline data, or a local file beside the model. Throws Error.
class UriContent {
 public:
  UriContent(const InputFile& model, std::string_view uri);

  ByteView bytes() const { return file_ ? file_->bytes() : ByteView(data_); }
  std::filesystem::path file() const { return file_ ? file_->path() : ""; }  // empty for data

 private:
  Bytes data_;
  std::unique_ptr<InputFile> file_;
};

}  // namespace terrazzo::gltf
