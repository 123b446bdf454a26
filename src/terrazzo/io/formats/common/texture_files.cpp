#include "terrazzo/io/formats/common/texture_files.h"

#include <fmt/format.h>

#include <array>

#include "terrazzo/core/alpha.h"
#include "terrazzo/core/color.h"
#include "terrazzo/io/codecs/codecs.h"

namespace terrazzo {
namespace {

ByteImage baked(ByteImage image, const Vec3& tint, AlphaMode mode, float cutoff) {
  std::array<glm::u8vec4, 256> newFromOld{};
  for (int byte = 0; byte < 256; ++byte) {
    const float value = static_cast<float>(byte) / 255;
    Vec4 color = encodedColor(linearColor(Vec4(value)) * Vec4(tint, 1));
    if (mode != AlphaMode::Blend) color.a = mode == AlphaMode::Opaque || value >= cutoff ? 1 : 0;
    for (int channel = 0; channel < 4; ++channel) newFromOld[byte][channel] = byteFromUnit(color[channel]);
  }
  for (size_t i = 0; i < image.values.size(); ++i)
    image.values[i] = newFromOld[image.values[i]][static_cast<int>(i % 4)];
  return image;
}

}  // namespace

Bytes encodeTexture(const ByteImage& image) {
  return hasAlpha(image) ? encodePng(image) : encodePng(withoutAlpha(image));
}

std::vector<Vec2> imageCoordinates(const Mesh& mesh, const Texture& texture) {
  std::vector<Vec2> coordinates = texture ? mesh.uvs[texture.uvSet] : std::vector<Vec2>();
  for (Vec2& uv : coordinates) {
    uv = texture.imageFromUv * Vec3(uv, 1);
    uv.y = 1 - uv.y;
  }
  return coordinates;
}

std::string companionName(const OutputFile& file, std::string_view ending) {
  std::string name = file.path().stem().string();
  for (char& letter : name) {
    if (static_cast<uint8_t>(letter) <= ' ' || std::string_view("\\#%:?\"").find(letter) != std::string_view::npos)
      letter = '_';
  }
  if (name.starts_with('-')) name.front() = '_';  // in MTL that starts an option
  return name.append(ending);
}

const TextureFiles::Written& TextureFiles::add(const Texture& texture, const Vec3& tint, AlphaMode mode, float cutoff) {
  const auto [entry, isNew] = written_.try_emplace({texture.image, tint.r, tint.g, tint.b, mode, cutoff});
  if (isNew) {
    const ByteImage image = baked(*texture.image, tint, mode, cutoff);
    const size_t number = written_.size() - 1;
    // The model's extension keeps the images of a.obj apart from those of a.ply.
    const std::string ending = fmt::format("{}.{}.png", lowerCaseExtension(model_.path()), number);
    entry->second = {companionName(model_, ending), number, hasAlpha(image)};
    model_.writeBeside(entry->second.name, encodeTexture(image));
  }
  return entry->second;
}

const TextureFiles::Written& TextureFiles::addBaseColor(const Material& material) {
  const float cutoff =
      material.alphaMode == AlphaMode::Mask ? material.alphaCutoff / std::max(material.baseColor.a, 1e-6F) : 0;
  return add(material.baseColorTexture, material.baseColor, material.alphaMode, cutoff);
}

}  // namespace terrazzo
