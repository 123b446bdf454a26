#include "terrazzo/io/formats/gltf/materials.h"

#include <algorithm>
#include <climits>

#include "terrazzo/io/formats/gltf/approximations.h"
#include "terrazzo/io/formats/gltf/constants.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::gltf {
namespace {

Wrap wrapOf(const JsonField& sampler, std::string_view key) {
  const size_t mode = sizeOr(sampler, key, kRepeat);
  if (mode == kClampToEdge) return Wrap::Clamp;
  return mode == kMirroredRepeat ? Wrap::Mirror : Wrap::Repeat;
}

glm::mat3x2 imageFromUv(const JsonField& transform) {
  const float angle = numberOr(transform, "rotation", 0);
  const Vec2 scale = numbersOr(transform, "scale", Vec2(1));
  return {scale.x * Vec2(std::cos(angle), -std::sin(angle)), scale.y * Vec2(std::sin(angle), std::cos(angle)),
          numbersOr(transform, "offset", Vec2(0))};
}

struct TextureReader {
  std::shared_ptr<const ByteImage> requestImage(const JsonField& reference) const {
    const JsonField& image = document.item("images", reference);
    const std::string_view uri = stringOr(image, "uri", "");
    const std::string key = std::to_string(asSize(reference));
    const std::string label = uri.empty() || isDataUri(uri) ? "image " + key : excerpt(uri);
    if (uri.empty()) {
      return images.request(key, label,
                            [bytes = document.bufferView(image["bufferView"])] { return EncodedImage{bytes}; });
    }
    return images.request(key, label, [uri, &model = document.file()] {
      const auto content = std::make_shared<const UriContent>(model, uri);
      return EncodedImage{content->bytes(), content, content->file()};
    });
  }

  Texture read(const JsonField& owner, std::string_view key) const {
    const auto use = owner.find(key);
    if (!use) return {};
    const JsonField& source = document.item("textures", (*use)["index"]);
    const auto image = extension(source, "EXT_texture_webp").value_or(source).find("source");
    if (!image) return {};
    const JsonField transform = orEmpty(extension(*use, "KHR_texture_transform"));
    const size_t uvSet = sizeOr(transform, "texCoord", sizeOr(*use, "texCoord", 0));
    Texture texture{.image = requestImage(*image),
                    .uvSet = static_cast<int>(std::min<size_t>(uvSet, INT_MAX)),
                    .imageFromUv = imageFromUv(transform)};
    if (const auto reference = source.find("sampler")) {
      const JsonField& sampler = document.item("samplers", *reference);
      texture.wrapU = wrapOf(sampler, "wrapS");
      texture.wrapV = wrapOf(sampler, "wrapT");
      texture.nearest = sizeOr(sampler, "magFilter", 0) == kNearest;
      const size_t minFilter = sizeOr(sampler, "minFilter", 0);
      texture.mipmapped = minFilter != kNearest && minFilter != kLinear;
    }
    return texture;
  }

  const Document& document;
  TextureImages& images;
};

// Exporters overshoot the range now and then.
float fractionOr(const JsonField& object, std::string_view key, float otherwise) {
  return std::clamp(numberOr(object, key, otherwise), 0.0F, 1.0F);
}

template <class Color>
Color colorOr(const JsonField& object, std::string_view key, Color otherwise) {
  return glm::clamp(numbersOr(object, key, otherwise), 0.0F, 1.0F);
}

void readMetallicRoughness(const JsonField& source, const TextureReader& textures, Material& material) {
  material.baseColor = colorOr(source, "baseColorFactor", Vec4(1));
  material.baseColorTexture = textures.read(source, "baseColorTexture");
  if (material.shading == Shading::Unlit) return;
  material.metallic = fractionOr(source, "metallicFactor", 1);
  material.roughness = fractionOr(source, "roughnessFactor", 1);
  material.metallicRoughnessTexture = textures.read(source, "metallicRoughnessTexture");
}

void readSpecularGlossiness(const JsonField& source, const TextureReader& textures, const std::string& key,
                            Material& material) {
  material.baseColor = colorOr(source, "diffuseFactor", Vec4(1));
  material.baseColorTexture = textures.read(source, "diffuseTexture");
  const Texture specular = textures.read(source, "specularGlossinessTexture");
  // An exporter that gives only a diffuse texture means paint, though the default would make a mirror of it.
  const Vec3 usual(material.baseColorTexture && !specular ? 0 : 1);
  addSpecularGlossiness(
      {{colorOr(source, "specularFactor", usual), fractionOr(source, "glossinessFactor", 1)}, specular}, key,
      textures.images, material);
}

// A transmission texture usually marks a window in a solid object, which must not fade as a whole.
void readTransmission(const JsonField& source, const JsonField& volume, const JsonField& ior, Material& material) {
  if (material.alphaMode != AlphaMode::Opaque || source.find("transmissionTexture")) return;
  const float dielectric = material.metallicRoughnessTexture ? 1 : 1 - material.metallic;  // metal transmits nothing
  const float transmission = dielectric * fractionOr(source, "transmissionFactor", 0);
  if (transmission <= 0) return;
  const float distance = numberOr(volume, "attenuationDistance", 0);
  const float thickness = std::max(0.0F, numberOr(volume, "thicknessFactor", 0));
  const float passes = distance > 0 ? thickness / distance : 0;
  makeGlass(transmission, glm::pow(colorOr(volume, "attenuationColor", Vec3(1)), Vec3(passes)), material);
  // Without a thickness it is a thin wall, which bends nothing.
  if (thickness > 0) {
    material.refraction = {thickness, std::max(1.0F, numberOr(ior, "ior", Refraction{}.index)),
                           fractionOr(source, "transmissionFactor", 0)};
  }
}

void readLighting(const JsonField& source, const TextureReader& textures, const std::string& key, Material& material) {
  const float strength = numberOr(orEmpty(extension(source, "KHR_materials_emissive_strength")), "emissiveStrength", 1);
  material.emissive = glm::max(numbersOr(source, "emissiveFactor", Vec3(0)) * strength, 0.0F);
  material.emissiveTexture = textures.read(source, "emissiveTexture");
  material.normalScale = numberOr(orEmpty(source.find("normalTexture")), "scale", 1);
  material.normalTexture = textures.read(source, "normalTexture");
  material.occlusionStrength = fractionOr(orEmpty(source.find("occlusionTexture")), "strength", 1);
  material.occlusionTexture = textures.read(source, "occlusionTexture");
  const JsonField sheen = orEmpty(extension(source, "KHR_materials_sheen"));
  addSheen({Vec4(colorOr(sheen, "sheenColorFactor", Vec3(0)), 1), textures.read(sheen, "sheenColorTexture")}, key,
           textures.images, material);
  readTransmission(orEmpty(extension(source, "KHR_materials_transmission")),
                   orEmpty(extension(source, "KHR_materials_volume")), orEmpty(extension(source, "KHR_materials_ior")),
                   material);
}

AlphaMode alphaModeOf(const JsonField& material) {
  const std::string_view name = stringOr(material, "alphaMode", "OPAQUE");
  if (name == "BLEND") return AlphaMode::Blend;
  if (name == "MASK") return AlphaMode::Mask;
  if (name != "OPAQUE") material["alphaMode"].fail("must be OPAQUE, MASK or BLEND, not " + excerpt(name));
  return AlphaMode::Opaque;
}

}  // namespace

Material readMaterial(const Document& document, const JsonField& primitive, TextureImages& images) {
  const auto reference = primitive.find("material");
  if (!reference) return {.metallic = 1, .roughness = 1};
  const JsonField& source = document.item("materials", *reference);
  const TextureReader textures{document, images};
  const std::string key = std::to_string(asSize(*reference));
  Material material{.name = std::string(stringOr(source, "name", "")),
                    .shading = extension(source, "KHR_materials_unlit") ? Shading::Unlit : Shading::Lit,
                    .alphaMode = alphaModeOf(source),
                    .alphaCutoff = numberOr(source, "alphaCutoff", 0.5F),
                    .twoSided = isTrue(source, "doubleSided")};
  if (const auto older = extension(source, "KHR_materials_pbrSpecularGlossiness")) {
    readSpecularGlossiness(*older, textures, key, material);
  } else {
    readMetallicRoughness(orEmpty(source.find("pbrMetallicRoughness")), textures, material);
  }
  if (material.shading == Shading::Lit) readLighting(source, textures, key, material);
  return material;
}

}  // namespace terrazzo::gltf
