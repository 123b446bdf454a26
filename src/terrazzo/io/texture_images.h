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

// decodeImage, within that limit. Throws Error.
ByteImage decodeTexture(ByteView bytes);

// The images that a model's materials use. They are asked for one by one, then read together, once each.
class TextureImages {
 public:
  // The image is empty until readAll(), and stays so if `read` throws Error. One `key` gives one image, and `label`
  // names it in a warning.
  std::shared_ptr<const ByteImage> request(const std::string& key, const std::string& label,
                                           std::function<ByteImage()> read);

  // In parallel. Adds a warning for each image that cannot be read.
  void readAll(std::vector<std::string>& warnings);

 private:
  struct Request {
    std::string label;
    std::function<ByteImage()> read;
    std::shared_ptr<ByteImage> image;
  };

  std::vector<Request> requests_;
  std::map<std::string, size_t> requestOfKey_;
};

// Removes each texture whose image could not be read and, with a warning, each for which the mesh has no coordinates.
void removeUnusableTextures(Mesh& mesh, std::vector<std::string>& warnings);

}  // namespace terrazzo
