#include "terrazzo/io/formats/gltf/approximations.h"

#include <algorithm>
#include <array>

#include "terrazzo/core/color.h"

namespace terrazzo::gltf {
namespace {

// Clear glass keeps this much alpha, so that it stays visible wherever it is alpha-blended and does not refract.
constexpr float kClearGlassAlpha = 0.25F;
constexpr float kDarkestGlassAlpha = 0.85F;
constexpr float kDielectricReflectance = 0.04F;
constexpr float kSheenAlbedo = 0.3F;  // the share of its colour that a sheen shows, over all angles

using Texel = glm::u8vec4;

float brightestOf(const Vec3& color) { return std::max({color.r, color.g, color.b}); }

Vec4 linearTexel(const Texel& texel) {
  return {linearFromByte(texel.r), linearFromByte(texel.g), linearFromByte(texel.b), static_cast<float>(texel.a) / 255};
}

Texel texelOf(const Vec4& unit) {
  return {byteFromUnit(unit.r), byteFromUnit(unit.g), byteFromUnit(unit.b), byteFromUnit(unit.a)};
}

// A metal has its colour in the specular term, and a black diffuse one.
float metalnessOf(const Vec4& diffuse, const Vec4& specular) {
  const float excess = brightestOf(specular) - kDielectricReflectance;
  return excess > 0 ? excess / (excess + brightestOf(diffuse)) : 0;
}

Vec4 plus(const Vec4& base, const Vec3& more) { return {glm::min(Vec3(base) + more, 1.0F), base.a}; }

Vec4 withSpecular(const Vec4& diffuse, const Vec4& specular) {
  return plus(diffuse, metalnessOf(diffuse, specular) * Vec3(specular));
}
Vec4 withSheen(const Vec4& base, const Vec4& sheen) { return plus(base, kSheenAlbedo * Vec3(sheen)); }

// Two textures can be combined texel by texel only if they lie alike on the mesh.
bool lieAlike(const Texture& a, const Texture& b) {
  return !a || !b || (a.uvSet == b.uvSet && a.imageFromUv == b.imageFromUv);
}

// Returns a texture of `combine` of the two colours, which gives the stored values. `fallback` stands for the second
// texture's texels if it cannot be read.
Texture combined(const ColorInput& first, const ColorInput& second, const Texel& fallback, const std::string& key,
                 TextureImages& images, Vec4 (*combine)(const Vec4&, const Vec4&)) {
  Texture texture = first.texture ? first.texture : second.texture;
  texture.image =
      images.derive(key, {{{first.texture.image}, {second.texture.image, second.texture ? fallback : Texel(255)}}},
                    [combine, firstFactor = first.factor, secondFactor = second.factor](Texel a, Texel b) {
                      return texelOf(combine(firstFactor * linearTexel(a), secondFactor * linearTexel(b)));
                    });
  return texture;
}

}  // namespace

void addSpecularGlossiness(const ColorInput& specular, const std::string& key, TextureImages& images,
                           Material& material) {
  constexpr Texel kHalfGlossyPaint(0, 0, 0, 128);
  const ColorInput diffuse{material.baseColor, material.baseColorTexture};
  material.roughness = 1 - specular.factor.a * (specular.texture ? 0.5F : 1);
  if (!diffuse.texture && !specular.texture) {
    material.metallic = metalnessOf(diffuse.factor, specular.factor);
    material.baseColor = withSpecular(diffuse.factor, specular.factor);
    return;
  }
  const bool mayBeMetal = brightestOf(specular.factor) > kDielectricReflectance;
  if (!lieAlike(diffuse.texture, specular.texture) || !(mayBeMetal || specular.texture)) return;
  material.metallic = material.roughness = 1;
  material.metallicRoughnessTexture =
      combined(diffuse, specular, kHalfGlossyPaint, key + " finish", images,
               [](const Vec4& a, const Vec4& b) { return Vec4(1, 1 - b.a, metalnessOf(a, b), 1); });
  if (!mayBeMetal) return;
  material.baseColor = Vec4(1);
  material.baseColorTexture = combined(diffuse, specular, kHalfGlossyPaint, key + " color", images,
                                       [](const Vec4& a, const Vec4& b) { return encodedColor(withSpecular(a, b)); });
}

void addSheen(const ColorInput& sheen, const std::string& key, TextureImages& images, Material& material) {
  const ColorInput base{material.baseColor, material.baseColorTexture};
  if (brightestOf(sheen.factor) == 0 || !lieAlike(base.texture, sheen.texture)) return;
  if (!base.texture && !sheen.texture) {
    material.baseColor = withSheen(base.factor, sheen.factor);
    return;
  }
  material.baseColor = Vec4(1);
  material.baseColorTexture = combined(base, sheen, Texel(0), key + " sheen", images,
                                       [](const Vec4& a, const Vec4& b) { return encodedColor(withSheen(a, b)); });
}

// Blending cannot filter one channel more than another. So the more the glass absorbs, the more it covers what lies
// behind it with its own colour.
void makeGlass(float transmission, const Vec3& attenuation, Material& material) {
  const Vec3 passed = Vec3(material.baseColor) * attenuation;
  const float absorbed = 1 - std::min({passed.r, passed.g, passed.b});
  material.alphaMode = AlphaMode::Blend;
  material.baseColor = {glm::mix(Vec3(material.baseColor), passed, transmission),
                        glm::mix(1.0F, glm::mix(kClearGlassAlpha, kDarkestGlassAlpha, absorbed), transmission)};
}

}  // namespace terrazzo::gltf
