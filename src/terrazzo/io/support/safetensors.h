// Named arrays in a safetensors file.
#pragma once

#include <algorithm>
#include <map>
#include <string>

#include "terrazzo/core/pager.h"
#include "terrazzo/io/file.h"

namespace terrazzo {

struct TensorView {
  std::string name;
  std::string dtype;  // "F32"
  std::vector<size_t> shape;
  ByteView bytes;  // at any alignment
};

// `values` must outlive the view.
template <class Values>
TensorView tensorOf(std::string name, std::string dtype, std::vector<size_t> shape, const Values& values) {
  const ByteView bytes(reinterpret_cast<const uint8_t*>(values.data()), std::span(values).size_bytes());
  return {std::move(name), std::move(dtype), std::move(shape), bytes};
}

using TensorMetadata = std::map<std::string, std::string>;

// If any tensors are paged, pass their pager. Throws FileError, and then leaves an older file whole.
void saveTensors(const std::filesystem::path& path, std::span<const TensorView> tensors, const TensorMetadata& metadata,
                 const Pager& pager = {});

void writeTensors(OutputFile& file, std::span<const TensorView> tensors, const TensorMetadata& metadata,
                  const Pager& pager = {});

// Whether it starts as a safetensors file does.
bool looksLikeTensors(const InputFile& file);

// Each function throws FileError.
class TensorFile {
 public:
  explicit TensorFile(const std::filesystem::path& path, const LoadContext& context = {});

  const TensorView& tensor(const std::string& name) const;

  bool has(const std::string& name) const { return tensors_.contains(name); }
  const InputFile& file() const { return file_; }

  // Returns a value of the metadata, or an empty string if the key is absent.
  std::string text(const std::string& key) const;

  // Throws unless the metadata names this format, such as "terrazzo binding", and this version.
  void requireFormat(std::string_view format, int version) const;

  template <class Item>
  std::vector<Item> values(const std::string& name, std::string_view dtype) const {
    const ByteView bytes = bytesOf(name, dtype, sizeof(Item));
    std::vector<Item> items(bytes.size() / sizeof(Item));
    std::ranges::copy(bytes, reinterpret_cast<uint8_t*>(items.data()));
    return items;
  }

 private:
  ByteView bytesOf(const std::string& name, std::string_view dtype, size_t itemBytes) const;

  InputFile file_;
  TensorMetadata metadata_;
  std::map<std::string, TensorView> tensors_;
};

}  // namespace terrazzo
