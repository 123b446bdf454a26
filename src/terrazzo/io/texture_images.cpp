#include "terrazzo/io/texture_images.h"

#include <fmt/core.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/io/text.h"
#include "terrazzo/model/material_textures.h"

namespace terrazzo {

ByteImage decodeTexture(ByteView bytes) {
  const auto [width, height] = imageSize(bytes);
  if (static_cast<size_t>(width) * height > std::max(kSmallTexture, kMaxTexelsPerByte * bytes.size())) {
    throw Error(fmt::format("it claims {}x{} texels in {} bytes, past the limit of {} a byte", width, height,
                            bytes.size(), kMaxTexelsPerByte));
  }
  return decodeImage(bytes);
}

std::shared_ptr<const ByteImage> TextureImages::request(const std::string& key, const std::string& label,
                                                        std::function<ByteImage()> read) {
  const auto [entry, isNew] = requestOfKey_.try_emplace(key, requests_.size());
  if (isNew) requests_.push_back({label, std::move(read), std::make_shared<ByteImage>()});
  return requests_[entry->second].image;
}

void TextureImages::readAll(std::vector<std::string>& warnings) {
  std::vector<std::string> failures(requests_.size());
  parallelTasks(requests_.size(), [&](size_t task, int) {
    const Request& request = requests_[task];
    try {
      *request.image = request.read();
    } catch (const Error& error) {
      failures[task] = fmt::format("texture {} is left out: {}", request.label, error.what());
    }
  });
  std::erase(failures, "");
  warnings.insert(warnings.end(), failures.begin(), failures.end());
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
