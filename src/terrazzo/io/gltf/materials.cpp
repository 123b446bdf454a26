#include "terrazzo/io/gltf/materials.h"

#include <algorithm>

#include "terrazzo/io/image_file.h"
#include "terrazzo/io/text.h"

namespace terrazzo::gltf {
namespace {

using tinygltf::Value;

// Clear glass keeps this much alpha, since reflections and refraction are not there to show it.
constexpr float kClearGlassAlpha = 0.25F;

// Extensions come as untyped values. In these functions, one that is absent or of the wrong type is the default.
const Value kAbsent;

const Value& extension(const tinygltf::ExtensionMap& extensions, const std::string& name) {
  const auto found = extensions.find(name);
  return found == extensions.end() ? kAbsent : found->second;
}

const Value& member(const Value& object, const std::string& key) { return object.Has(key) ? object.Get(key) : kAbsent; }

float numberOr(const Value& value, float otherwise) {
  return value.IsNumber() ? static_cast<float>(value.GetNumberAsDouble()) : otherwise;
}

int indexOr(const Value& value, int otherwise) { return value.IsInt() ? value.GetNumberAsInt() : otherwise; }

template <class Vector>
Vector vectorOr(const Value& array, Vector vector) {
  if (array.ArrayLen() != size_t{Vector::length()}) return vector;
  for (int i = 0; i < Vector::length(); ++i) vector[i] = numberOr(array.Get(i), vector[i]);
  return vector;
}

template <class Vector>
Vector vectorOr(const std::vector<double>& numbers, Vector vector) {
  if (numbers.size() != size_t{Vector::length()}) return vector;
  for (int i = 0; i < Vector::length(); ++i) vector[i] = static_cast<float>(numbers[i]);
  return vector;
}

Wrap wrapOf(int mode) {
  if (mode == TINYGLTF_TEXTURE_WRAP_CLAMP_TO_EDGE) return Wrap::Clamp;
  return mode == TINYGLTF_TEXTURE_WRAP_MIRRORED_REPEAT ? Wrap::Mirror : Wrap::Repeat;
}

glm::mat3x2 imageFromUv(const Value& transform) {
  const float angle = numberOr(member(transform, "rotation"), 0);
  const Vec2 scale = vectorOr(member(transform, "scale"), Vec2(1));
  return {scale.x * Vec2(std::cos(angle), -std::sin(angle)), scale.y * Vec2(std::sin(angle), std::cos(angle)),
          vectorOr(member(transform, "offset"), Vec2(0))};
}

struct TextureReader {
  std::shared_ptr<const ByteImage> requestImage(int index) const {
    const Document::Image& image = item(document.images(), index, "image");
    const std::string key = std::to_string(index);
    const std::string label = image.uri.empty() || isDataUri(image.uri) ? "image " + key : excerpt(image.uri);
    if (image.uri.empty()) {
      return images.request(key, label, [bytes = document.bufferView(image.bufferView)] { return decodeImage(bytes); });
    }
    return images.request(key, label, [&image, &folder = document.folder()] {
      return decodeImage(UriContent(folder, image.uri).bytes());
    });
  }

  Texture read(int index, int uvSet, const Value& transform) const {
    if (index < 0) return {};
    const tinygltf::Texture& source = item(document.model().textures, index, "texture");
    const int image = indexOr(member(extension(source.extensions, "EXT_texture_webp"), "source"), source.source);
    if (image < 0) return {};
    Texture texture{.image = requestImage(image),
                    .uvSet = indexOr(member(transform, "texCoord"), uvSet),
                    .imageFromUv = imageFromUv(transform)};
    if (source.sampler >= 0) {
      const tinygltf::Sampler& sampler = item(document.model().samplers, source.sampler, "sampler");
      texture.wrapU = wrapOf(sampler.wrapS);
      texture.wrapV = wrapOf(sampler.wrapT);
      texture.nearest = sampler.magFilter == TINYGLTF_TEXTURE_FILTER_NEAREST;
    }
    return texture;
  }

  template <class TextureInfo>
  Texture read(const TextureInfo& info) const {
    return read(info.index, info.texCoord, extension(info.extensions, "KHR_texture_transform"));
  }

  Texture read(const Value& info) const {
    return read(indexOr(member(info, "index"), -1), indexOr(member(info, "texCoord"), 0),
                member(member(info, "extensions"), "KHR_texture_transform"));
  }

  const Document& document;
  TextureImages& images;
};

void readMetallicRoughness(const tinygltf::PbrMetallicRoughness& source, const TextureReader& textures,
                           Material& material) {
  material.baseColor = vectorOr(source.baseColorFactor, Vec4(1));
  material.baseColorTexture = textures.read(source.baseColorTexture);
  if (material.shading == Shading::Unlit) return;
  material.metallic = static_cast<float>(source.metallicFactor);
  material.roughness = static_cast<float>(source.roughnessFactor);
  material.metallicRoughnessTexture = textures.read(source.metallicRoughnessTexture);
}

void approximateSpecularGlossiness(const Value& source, const TextureReader& textures, Material& material) {
  material.baseColor = vectorOr(member(source, "diffuseFactor"), Vec4(1));
  material.baseColorTexture = textures.read(member(source, "diffuseTexture"));
  const float meanTexel = source.Has("specularGlossinessTexture") ? 0.5F : 1;
  material.roughness = 1 - meanTexel * numberOr(member(source, "glossinessFactor"), 1);
}

// A transmission texture usually marks a window in a solid object, which must not fade as a whole.
void approximateTransmission(const Value& source, Material& material) {
  if (material.alphaMode != AlphaMode::Opaque || source.Has("transmissionTexture")) return;
  const float dielectric = material.metallicRoughnessTexture ? 1 : 1 - material.metallic;  // metal transmits nothing
  const float transmission = dielectric * numberOr(member(source, "transmissionFactor"), 0);
  if (transmission <= 0) return;
  material.alphaMode = AlphaMode::Blend;
  material.baseColor.a = glm::mix(1.0F, kClearGlassAlpha, std::min(transmission, 1.0F));
}

void readLighting(const tinygltf::Material& source, const TextureReader& textures, Material& material) {
  const Value& strength = member(extension(source.extensions, "KHR_materials_emissive_strength"), "emissiveStrength");
  material.emissive = vectorOr(source.emissiveFactor, Vec3(0)) * numberOr(strength, 1);
  material.emissiveTexture = textures.read(source.emissiveTexture);
  material.normalScale = static_cast<float>(source.normalTexture.scale);
  material.normalTexture = textures.read(source.normalTexture);
  material.occlusionStrength = static_cast<float>(source.occlusionTexture.strength);
  material.occlusionTexture = textures.read(source.occlusionTexture);
  approximateTransmission(extension(source.extensions, "KHR_materials_transmission"), material);
}

AlphaMode alphaModeOf(std::string_view name) {
  if (name == "BLEND") return AlphaMode::Blend;
  return name == "MASK" ? AlphaMode::Mask : AlphaMode::Opaque;
}

}  // namespace

Material readMaterial(const Document& document, int index, TextureImages& images) {
  if (index < 0) return {.metallic = 1, .roughness = 1};
  const tinygltf::Material& source = item(document.model().materials, index, "material");
  const TextureReader textures{document, images};
  Material material{.name = source.name,
                    .shading = source.extensions.contains("KHR_materials_unlit") ? Shading::Unlit : Shading::Lit,
                    .alphaMode = alphaModeOf(source.alphaMode),
                    .alphaCutoff = static_cast<float>(source.alphaCutoff),
                    .twoSided = source.doubleSided};
  if (const Value& older = extension(source.extensions, "KHR_materials_pbrSpecularGlossiness"); older.IsObject()) {
    approximateSpecularGlossiness(older, textures, material);
  } else {
    readMetallicRoughness(source.pbrMetallicRoughness, textures, material);
  }
  if (material.shading == Shading::Lit) readLighting(source, textures, material);
  return material;
}

}  // namespace terrazzo::gltf
