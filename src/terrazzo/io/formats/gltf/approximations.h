// Turns the materials of glTF's extensions into metallic-roughness ones that look about the same.
#pragma once

#include "terrazzo/io/formats/common/texture_images.h"

namespace terrazzo::gltf {

// A colour that is a factor, times a texture if there is one.
struct ColorInput {
  Vec4 factor;  // linear
  Texture texture;
};

// In these two, `material` has its base colour already, and `key` tells it from the file's other materials.

// The base colour is the diffuse one. The alpha of `specular` is the glossiness.
void addSpecularGlossiness(const ColorInput& specular, const std::string& key, TextureImages& images,
                           Material& material);
void addSheen(const ColorInput& sheen, const std::string& key, TextureImages& images, Material& material);

// `attenuation` is the share of light that the volume lets through.
void makeGlass(float transmission, const Vec3& attenuation, Material& material);

}  // namespace terrazzo::gltf
