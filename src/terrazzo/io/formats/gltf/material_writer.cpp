#include "terrazzo/io/formats/gltf/material_writer.h"

#include "terrazzo/io/formats/common/texture_files.h"

namespace terrazzo::gltf {
namespace {

size_t constantOf(Wrap wrap) {
  if (wrap == Wrap::Clamp) return kClampToEdge;
  return wrap == Wrap::Mirror ? kMirroredRepeat : kRepeat;
}

float fraction(float value) { return std::clamp(value, 0.0F, 1.0F); }

}  // namespace

size_t MaterialWriter::add(const Material& material) {
  Json json{{"doubleSided", material.twoSided}};
  if (!material.name.empty()) json["name"] = material.name;
  if (material.alphaMode == AlphaMode::Blend) json["alphaMode"] = "BLEND";
  if (material.alphaMode == AlphaMode::Mask) {
    json.update({{"alphaMode", "MASK"}, {"alphaCutoff", std::max(material.alphaCutoff, 0.0F)}});
  }
  Json& surface =
      json["pbrMetallicRoughness"] = {{"baseColorFactor", asJson(glm::clamp(material.baseColor, 0.0F, 1.0F))},
                                      {"metallicFactor", fraction(material.metallic)},
                                      {"roughnessFactor", fraction(material.roughness)}};
  setTexture(surface, "baseColorTexture", material.baseColorTexture);
  if (material.shading == Shading::Lit) {
    setTexture(surface, "metallicRoughnessTexture", material.metallicRoughnessTexture);
    addLighting(material, json);
    if (material.refraction && material.alphaMode == AlphaMode::Blend) {
      // The alpha stands in for the transmission, so a reader must not get both.
      json.erase("alphaMode");
      Json& extensions = json["extensions"];
      extensions[output_.use("KHR_materials_transmission")]["transmissionFactor"] =
          fraction(material.refraction->transmission);
      extensions[output_.use("KHR_materials_volume")]["thicknessFactor"] = material.refraction->thickness;
      extensions[output_.use("KHR_materials_ior")]["ior"] = material.refraction->index;
    }
  } else {
    json["extensions"][output_.use("KHR_materials_unlit")] = Json::object();
  }
  return output_.addOnce("materials", json);
}

void MaterialWriter::addLighting(const Material& material, Json& json) {
  const Vec3 emissive = glm::max(material.emissive, 0.0F);
  const float strength = std::max({1.0F, emissive.r, emissive.g, emissive.b});
  if (emissive != Vec3(0)) json["emissiveFactor"] = asJson(emissive / strength);
  if (strength > 1) json["extensions"][output_.use("KHR_materials_emissive_strength")]["emissiveStrength"] = strength;
  setTexture(json, "emissiveTexture", material.emissiveTexture);
  setTexture(json, "normalTexture", material.normalTexture, {{"scale", material.normalScale}});
  setTexture(json, "occlusionTexture", material.occlusionTexture, {{"strength", fraction(material.occlusionStrength)}});
}

void MaterialWriter::setTexture(Json& owner, const char* key, const Texture& texture, Json use) {
  if (!texture) return;
  const auto [image, isNew] = indexOfImage_.try_emplace(texture.image);
  if (isNew) image->second = output_.addImage(encodeTexture(*texture.image));
  Json sampler{{"wrapS", constantOf(texture.wrapU)}, {"wrapT", constantOf(texture.wrapV)}};
  if (!texture.mipmapped) sampler.update({{"minFilter", kLinear}, {"magFilter", kLinear}});
  if (texture.nearest) sampler["magFilter"] = kNearest;
  use["index"] =
      output_.addOnce("textures", {{"source", image->second}, {"sampler", output_.addOnce("samplers", sampler)}});
  if (texture.uvSet != 0) use["texCoord"] = texture.uvSet;
  if (texture.imageFromUv != glm::mat3x2(1)) {
    use["extensions"][output_.use("KHR_texture_transform")] = transformOf(texture.imageFromUv);
  }
  owner[key] = std::move(use);
}

Json MaterialWriter::transformOf(const glm::mat3x2& imageFromUv) {
  const Vec2d u = imageFromUv[0];
  const Vec2d v = imageFromUv[1];
  if (std::abs(glm::dot(u, v)) > 1e-5 * glm::length(u) * glm::length(v))
    lost_.insert("the shear of a texture is left out");
  const double angle = std::atan2(-u.y, u.x);
  const Vec2d scale(glm::length(u), glm::dot(v, Vec2d(std::sin(angle), std::cos(angle))));
  return {{"offset", asJson(imageFromUv[2])}, {"rotation", angle}, {"scale", asJson(scale)}};
}

}  // namespace terrazzo::gltf
