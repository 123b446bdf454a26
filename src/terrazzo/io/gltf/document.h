#pragma once

#include <tiny_gltf.h>

#include <map>

#include "terrazzo/io/file.h"
#include "terrazzo/io/gltf/uri.h"

namespace terrazzo::gltf {

// An open glTF file. tinygltf parses the JSON, but checks few indices or ranges, so those go through item() and
// bufferView(). Buffers and images are kept from it: it would copy them all, and look in the working directory.
class Document {
 public:
  // Both kinds have a URI or else a place in the file. An empty URI is none.
  struct Buffer {
    std::string uri;
    size_t length = 0;
  };
  struct Image {
    std::string uri;
    int bufferView = -1;
  };

  // `file` must outlive the document. Throws Error, as do the functions below.
  explicit Document(const InputFile& file);

  const tinygltf::Model& model() const { return model_; }
  const std::vector<Image>& images() const { return images_; }
  const std::filesystem::path& folder() const { return folder_; }

  // Opens the view's buffer on first use, so it is for one thread.
  ByteView bufferView(int index) const;

 private:
  ByteView buffer(int index) const;

  std::filesystem::path folder_;
  ByteView binaryChunk_;
  tinygltf::Model model_;
  std::vector<Buffer> buffers_;
  std::vector<Image> images_;
  mutable std::map<int, UriContent> openBuffers_;
};

bool isGlb(ByteView bytes);

// Throws Error unless there is such an item. `kind` is what one item is called.
void checkIndex(int64_t index, size_t count, std::string_view kind);

template <class Item>
const Item& item(const std::vector<Item>& items, int64_t index, std::string_view kind) {
  checkIndex(index, items.size(), kind);
  return items[index];
}

// Throws Error if a range of bytes is not all there. `what` names its owner.
ByteView slice(ByteView bytes, size_t offset, size_t length, std::string_view what);

}  // namespace terrazzo::gltf
