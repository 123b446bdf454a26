#pragma once

#include <array>
#include <functional>
#include <glm/gtc/type_precision.hpp>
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

// All the textures of a model together have a limit of the same kind. Otherwise many small files could take any amount
// of memory.
inline constexpr size_t kSmallTextureSet = 16 * kSmallTexture;
inline constexpr size_t kMaxSetTexelsPerByte = 128;

struct EncodedImage {
  ByteView bytes;
  std::shared_ptr<const void> owner;  // keeps the bytes alive; null if they outlive the TextureImages
  std::filesystem::path file;         // empty for an image that is embedded in the model
};

// The images that a model's materials use. They are asked for one by one, then read together, once each.
class TextureImages {
 public:
  explicit TextureImages(LoadContext context) : context_(std::move(context)) {}

  // The image is empty until readAll(), and stays so if `open` throws Error. One `key` gives one image, and `label`
  // names it in a warning.
  std::shared_ptr<const ByteImage> request(const std::string& key, const std::string& label,
                                           std::function<EncodedImage()> open);

  // Requests the file that findLinkedFile() finds for `name`.
  std::shared_ptr<const ByteImage> requestFile(const std::filesystem::path& folder, const std::string& name);

  // One of the two images that a derived one is computed from.
  struct Source {
    std::shared_ptr<const ByteImage> image;  // requested earlier; may be null
    glm::u8vec4 fallback{255};               // stands for each texel if there is no image, or it cannot be read
  };
  using TexelFunction = std::function<glm::u8vec4(glm::u8vec4 first, glm::u8vec4 second)>;

  // Requests an image that readAll() computes texel by texel, at the size of the larger source. `texelOf` is called
  // from any thread.
  std::shared_ptr<const ByteImage> derive(const std::string& key, const std::array<Source, 2>& sources,
                                          TexelFunction texelOf);

  // Reads the images in parallel, and adds a warning for each that cannot be read. If together they are past the limit,
  // none is read. `modelBytes` is the size of the files that have images embedded in them.
  void readAll(std::vector<std::string>& warnings, size_t modelBytes = 0);

  // Counts the texels of derived images against the same limit. If they do not fit, warns that `what` is left out and
  // returns false.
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

  struct Derived {
    std::array<Source, 2> sources;
    TexelFunction texelOf;
    std::shared_ptr<ByteImage> image;
  };

  void compute(const Derived& derived, std::vector<std::string>& warnings);

  // Runs `work` in parallel on each request that has not failed. An Error from it becomes that request's failure.
  void forEachUnfailed(const std::function<void(Request&)>& work);

  LoadContext context_;
  std::vector<Request> requests_;
  std::map<std::string, size_t> requestOfKey_;
  std::vector<Derived> derived_;  // one may be the source of a later one
  std::map<std::string, size_t> derivedOfKey_;
  size_t allowedTexels_ = kSmallTextureSet;
  size_t reservedTexels_ = 0;
  bool hasRead_ = false;
};

// Removes each texture whose image could not be read and, with a warning, each for which the mesh has no coordinates.
void removeUnusableTextures(Mesh& mesh, std::vector<std::string>& warnings);

}  // namespace terrazzo
