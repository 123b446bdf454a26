#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "terrazzo/io/file.h"
#include "terrazzo/model/mesh.h"

namespace terrazzo {

// A few dozen bytes of WebP can claim a gigabyte of texels. So a texture with more than kSmallTexture of them may have
// at most kMaxTexelsPerByte for each byte of its file.
inline constexpr size_t kSmallTexture = size_t{4096} * 4096;
inline constexpr size_t kMaxTexelsPerByte = 2048;

// Likewise for all the textures of a model together, or many small images could take any amount of memory.
inline constexpr size_t kSmallTextureSet = 16 * kSmallTexture;
inline constexpr size_t kMaxSetTexelsPerByte = 128;

struct EncodedImage {
  ByteView bytes;
  std::shared_ptr<const void> owner;  // of the bytes, unless they outlive the TextureImages
  std::filesystem::path file;         // empty if they are inside the model
};

// The images that a model's materials use. They are asked for one by one, then read together, once each.
class TextureImages {
 public:
  explicit TextureImages(LoadContext context) : context_(std::move(context)) {}

  // The image is empty until readAll(), and stays so if `open` throws Error. One `key` gives one image, and `label`
  // names it in a warning.
  std::shared_ptr<const ByteImage> request(const std::string& key, const std::string& label,
                                           std::function<EncodedImage()> open);

  // The same, for a file that findLinkedFile() finds.
  std::shared_ptr<const ByteImage> requestFile(const std::filesystem::path& folder, const std::string& name);

  // In parallel. Adds a warning for each image that cannot be read. If together they are past the limit, none is read.
  // `modelBytes` is the size of whatever has images inside it.
  void readAll(std::vector<std::string>& warnings, size_t modelBytes = 0);

  // Counts images that are made from those that were read. False, with a warning of `what`, if they are past the limit.
  bool reserve(size_t texels, std::string_view what, std::vector<std::string>& warnings);

 private:
  struct Request {
    std::string label;
    std::function<EncodedImage()> open;
    std::shared_ptr<ByteImage> image;
    EncodedImage encoded;
    size_t texels = 0;
    std::string failure;
  };

  // In parallel, on each request that has not failed. An Error is its failure.
  void forEachSound(const std::function<void(Request&)>& work);

  LoadContext context_;
  std::vector<Request> requests_;
  std::map<std::string, size_t> requestOfKey_;
  size_t allowedTexels_ = kSmallTextureSet;
  size_t reservedTexels_ = 0;
};

// Removes each texture whose image could not be read and, with a warning, each for which the mesh has no coordinates.
void removeUnusableTextures(Mesh& mesh, std::vector<std::string>& warnings);

}  // namespace terrazzo
