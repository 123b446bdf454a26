// Textures as MeshLab and photogrammetry programs store them: "comment TextureFile NAME" for each image, and on each
// face the list "texcoord" and the image's "texnumber".
#pragma once

#include <array>

#include "terrazzo/io/formats/ply/reader.h"
#include "terrazzo/model/asset.h"

namespace terrazzo::ply {

struct FaceTexture {
  std::array<Vec2, 3> corners{};  // with V up
  int32_t image = -1;             // an index into the names, or -1 for none
};

struct Textures {
  std::vector<std::string> names;
  std::vector<FaceTexture> faces;  // one per triangle, if there are names
};

// `mesh` is what has been read from `faces`, whose corners are in `cornerColumn`.
Textures readTextures(const Reader& reader, const Element& faces, size_t cornerColumn, const Mesh& mesh);

// Replaces the one part of `asset` with a part for each image. The images are looked for beside `model`.
void applyTextures(const Textures& textures, const InputFile& model, Asset& asset);

// Vertex colours are drawn unlit, which hides the shape of a part of one colour. So if the file has textures anyway,
// such a part gets a texture of one texel.
std::vector<Instance> withPlainColorsAsTextures(std::span<const Instance> instances);

// Writes the base colour textures beside `file`. The faces are in the order of bakedMesh().
Textures writeTextures(OutputFile& file, std::span<const Instance> instances, std::vector<std::string>& lost);

}  // namespace terrazzo::ply
