#pragma once

#include <memory>

#include "terrazzo/io/file.h"

namespace terrazzo::gltf {

inline bool isDataUri(std::string_view uri) { return uri.starts_with("data:"); }

// A file's name as a relative URI.
std::string encodePercents(std::string_view name);

// The bytes that a URI stands for: its own data, or a local file. Throws Error.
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
