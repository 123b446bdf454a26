// How a mesh looks: glTF's metallic-roughness model.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "terrazzo/core/image.h"
#include "terrazzo/core/maths.h"

namespace terrazzo {

enum class Wrap { Repeat, Clamp, Mirror };

// An image and how it is read. (0, 0) is the image's top-left corner.
struct Texture {
  std::shared_ptr<const ByteImage> image;  // RGBA with straight alpha; null for no texture
  Wrap wrapU = Wrap::Repeat;
  Wrap wrapV = Wrap::Repeat;
  bool nearest = false;        // magnify with nearest-neighbour filtering
  int uvSet = 0;               // an index into Mesh::uvs
  glm::mat3x2 imageFromUv{1};  // applied to (u, v, 1)
  bool mipmapped = true;       // false for a tightly packed atlas, whose mip levels would mix its charts

  explicit operator bool() const { return image != nullptr; }
  bool operator==(const Texture&) const = default;
};

enum class Shading {
  Lit,     // in linear light, under the scene's lights
  Unlit,   // the base colour alone; factors and vertex colours are linear, as in glTF
  Stored,  // vertex or face colours are sRGB-encoded and drawn as they are, as in PLY and OFF
};

enum class AlphaMode { Opaque, Mask, Blend };

// Glass or water that bends what lies behind it, as in glTF's KHR_materials_volume.
struct Refraction {
  float thickness = 0;  // how far a ray travels inside, in the mesh's units
  float index = 1.5F;
  float transmission = 1;  // the share of the diffuse colour that gives way to the light from behind

  bool operator==(const Refraction&) const = default;
};

struct Material {
  std::string name;
  Shading shading = Shading::Lit;
  AlphaMode alphaMode = AlphaMode::Opaque;
  float alphaCutoff = 0.5F;
  bool twoSided = false;
  bool edgesOnly =
      false;  // for wireframes: alpha is kept only within a pixel of u = 0, v = 0 and u + v = 1 of UV set 0

  Vec4 baseColor{1};  // linear, with alpha
  float metallic = 0;
  float roughness = 1;
  Vec3 emissive{0};  // linear
  float normalScale = 1;
  float occlusionStrength = 1;

  Texture baseColorTexture;          // sRGB
  Texture metallicRoughnessTexture;  // roughness in green, metalness in blue
  Texture normalTexture;             // +X right, +Y up in the image
  Texture occlusionTexture;          // red
  Texture emissiveTexture;           // sRGB
  // For a lit material that blends. Its alpha then serves only for its shadow, and where nothing can be refracted.
  std::optional<Refraction> refraction;
};

}  // namespace terrazzo
