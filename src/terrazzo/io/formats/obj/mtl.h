#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "terrazzo/io/file.h"
#include "terrazzo/model/material.h"

namespace terrazzo::obj {

inline constexpr float kMirrorShininess = 1000;  // the Ns of roughness 0

struct TextureMap {
  std::filesystem::path folder;  // of the MTL file
  std::string file;              // as written; empty for no map
  Texture sampling;              // the map's sampling options; its image is not set
  float bumpScale = 1;
};

// The statements of one material that Terrazzo uses.
struct MtlMaterial {
  std::optional<Vec3> diffuse;     // Kd
  Vec3 emissive{0};                // Ke
  std::optional<float> opacity;    // d
  float transparency = 0;          // Tr
  float shininess = 0;             // Ns
  std::optional<float> roughness;  // Pr
  float metallic = 0;              // Pm
  bool isUnlit = false;            // illum 0
  TextureMap diffuseMap;           // map_Kd
  TextureMap opacityMap;           // map_d
  TextureMap emissiveMap;          // map_Ke
  TextureMap normalMap;            // norm
  TextureMap bumpMap;              // bump or map_Bump: heights by the specification, normals from Blender
};

using MtlLibrary = std::map<std::string, MtlMaterial>;

// Adds the file's materials to `library`, in place of any of the same name. Throws FileError.
void readMtl(const std::filesystem::path& path, const LoadContext& context, MtlLibrary& library);

}  // namespace terrazzo::obj
