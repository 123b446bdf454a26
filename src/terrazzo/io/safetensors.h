// Named arrays in a safetensors file.
#pragma once

#include <map>
#include <string>

#include "terrazzo/io/file.h"

namespace terrazzo {

struct TensorView {
  std::string name;
  std::string dtype;  // "F32"
  std::vector<size_t> shape;
  ByteView bytes;  // at any alignment
};

using TensorMetadata = std::map<std::string, std::string>;

// Throws FileError, and then leaves an older file whole.
void saveTensors(const std::filesystem::path& path, std::span<const TensorView> tensors,
                 const TensorMetadata& metadata);

// Each function throws FileError.
class TensorFile {
 public:
  explicit TensorFile(const std::filesystem::path& path);

  const TensorMetadata& metadata() const { return metadata_; }
  const TensorView& tensor(const std::string& name) const;

 private:
  InputFile file_;
  TensorMetadata metadata_;
  std::map<std::string, TensorView> tensors_;
};

}  // namespace terrazzo
