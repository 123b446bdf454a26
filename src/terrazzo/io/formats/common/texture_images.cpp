#include "terrazzo/io/formats/common/texture_images.h"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/io/support/linked_file.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/model/material_textures.h"

namespace terrazzo {
namespace {

size_t checkedTexels(ByteView bytes) {
  const auto [width, height] = imageSize(bytes);
  const size_t texels = static_cast<size_t>(width) * height;
  if (texels > std::max(kSmallTexture, kMaxTexelsPerByte * bytes.size())) {
    throw Error(fmt::format("it claims {}x{} texels in {} bytes, past the limit of {} a byte", width, height,
                            bytes.size(), kMaxTexelsPerByte));
  }
  return texels;
}

}  // namespace

std::shared_ptr<const ByteImage> TextureImages::request(const std::string& key, const std::string& label,
                                                        std::function<EncodedImage()> open) {
  assert(!hasRead_ && "request() after readAll()");
  const auto [entry, isNew] = requestOfKey_.try_emplace(key, requests_.size());
  if (isNew) requests_.push_back({label, std::move(open), std::make_shared<ByteImage>()});
  return requests_[entry->second].image;
}

std::shared_ptr<const ByteImage> TextureImages::requestFile(const std::filesystem::path& folder,
                                                            const std::string& name) {
  return request((folder / name).string(), excerpt(name), [folder, name, context = context_] {
    const auto file = std::make_shared<const InputFile>(findLinkedFile(folder, name, context), context);
    return EncodedImage{file->bytes(), file, file->path()};
  });
}

std::shared_ptr<const ByteImage> TextureImages::derive(const std::string& key, const std::array<Source, 2>& sources,
                                                       TexelFunction texelOf) {
  assert(!hasRead_ && "derive() after readAll()");
  const auto [entry, isNew] = derivedOfKey_.try_emplace(key, derived_.size());
  if (isNew) derived_.push_back({sources, std::move(texelOf), std::make_shared<ByteImage>()});
  return derived_[entry->second].image;
}

// Past the limit of texels, the image is one texel from the middle of its sources.
void TextureImages::compute(const Derived& derived, std::vector<std::string>& warnings) {
  glm::ivec2 size(1);
  for (const Source& source : derived.sources) {
    if (source.image) size = glm::max(size, glm::ivec2(source.image->width, source.image->height));
  }
  if (!reserve(static_cast<size_t>(size.x) * size.y, "details of a converted material", warnings)) size = glm::ivec2(1);
  ByteImage& image = *derived.image = {size.x, size.y, 4};
  const auto texelAt = [&](const Source& source, int x, int y) {
    if (!source.image || source.image->empty()) return source.fallback;
    const uint8_t* rgba = source.image->pixel((2 * x + 1) * source.image->width / (2 * size.x),
                                              (2 * y + 1) * source.image->height / (2 * size.y));
    return glm::u8vec4(rgba[0], rgba[1], rgba[2], rgba[3]);
  };
  parallelTasks(size.y, [&](size_t row, int) {
    const auto y = static_cast<int>(row);
    for (int x = 0; x < size.x; ++x) {
      const glm::u8vec4 texel = derived.texelOf(texelAt(derived.sources[0], x, y), texelAt(derived.sources[1], x, y));
      for (int channel = 0; channel < 4; ++channel) image.pixel(x, y)[channel] = texel[channel];
    }
  });
}

void TextureImages::forEachUnfailed(const std::function<void(Request&)>& work) {
  parallelTasks(requests_.size(), [&](size_t task, int) {
    Request& request = requests_[task];
    try {
      if (request.failure.empty()) work(request);
    } catch (const Error& error) {
      request.failure = fmt::format("texture {} is left out: {}", request.label, error.what());
    }
  });
}

void TextureImages::readAll(std::vector<std::string>& warnings, size_t modelBytes) {
  assert(!hasRead_ && "readAll() was already called");
  hasRead_ = true;
  forEachUnfailed([](Request& request) {
    request.encoded = request.open();
    request.texels = checkedTexels(request.encoded.bytes);
  });
  size_t texels = 0;
  size_t bytes = modelBytes;
  DistinctFiles files;
  for (const Request& request : requests_) {
    texels += request.texels;
    if (request.texels > 0 && files.add(request.encoded.file)) bytes += request.encoded.bytes.size();
  }
  allowedTexels_ = kSmallTextureSet + kMaxSetTexelsPerByte * bytes;
  if (reserve(texels, "all textures", warnings)) {
    forEachUnfailed([](Request& request) { *request.image = decodeImage(std::exchange(request.encoded, {}).bytes); });
  }
  for (const Request& request : requests_) {
    if (!request.failure.empty()) warnings.push_back(request.failure);
  }
  for (const Derived& derived : derived_) compute(derived, warnings);
}

bool TextureImages::reserve(size_t texels, std::string_view what, std::vector<std::string>& warnings) {
  assert(hasRead_ && "readAll() sets the limit");
  if (reservedTexels_ + texels > allowedTexels_) {
    warnings.push_back(fmt::format("{} are left out: the model would have {} texels, past the limit of {} for its size",
                                   what, reservedTexels_ + texels, allowedTexels_));
    return false;
  }
  reservedTexels_ += texels;
  return true;
}

void removeUnusableTextures(Mesh& mesh, std::vector<std::string>& warnings) {
  Material& material = mesh.material;
  for (Texture* texture : texturesOf(material)) {
    if (!*texture || texture->image->empty()) {
      *texture = {};
    } else if (static_cast<size_t>(texture->uvSet) >= mesh.uvs.size() || mesh.uvs[texture->uvSet].empty()) {
      *texture = {};
      std::string warning =
          fmt::format("a texture of material {} is left out: it has no coordinates", excerpt(material.name));
      if (std::ranges::count(warnings, warning) == 0) warnings.push_back(std::move(warning));
    }
  }
}

}  // namespace terrazzo
