// Uploads meshes and their textures. Meshes that share an image or an SH texture share its copy on the device too.
#include <fmt/format.h>

#include "terrazzo/core/parallel.h"
#include "terrazzo/model/material_textures.h"
#include "terrazzo/model/sh_texture/sh_texture.h"
#include "terrazzo/render/gpu/upload/kinds.h"

namespace terrazzo::gpu {
namespace {

static_assert(sizeof(TexelLayout::Blend) == 16, "the shader reads a blend as four words");

struct ResidentImage {
  Memory memory;
  TextureData data{};
};

ResidentImage uploadImage(const Texture& texture, bool srgb, Gpu& gpu) {
  MipChain chain = mipChainOf(texture, srgb);
  chain.texels.insert(chain.texels.begin(), chain.offsets.begin(), chain.offsets.end());
  ResidentImage image{
      .data = {.size = uvec2(chain.widths[0], chain.heights[0]), .levels = static_cast<uint>(chain.levels)}};
  Arrays arrays;
  arrays.add(chain.texels, image.data.texels);
  image.memory = gpu.upload(arrays, fmt::format("a texture of {}x{}", chain.widths[0], chain.heights[0]));
  return image;
}

void describeTexelFaces(const Mesh& mesh, std::vector<TexelFace>& faces, std::vector<Mat3>& turns) {
  parallelRanges(faces.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t face = begin; face < end; ++face) {
      const TexelLayout::Face& own = mesh.shTexture->layout->faces()[face];
      const std::array<Vec2d, 3> places = texelPlaces(mesh, face);
      faces[face] = {static_cast<uint>(own.firstPoint), own.columns, own.rows, own.apexShare,
                     mat3x2(places[0], places[1], places[2])};
      if (!turns.empty()) turns[face] = texturedFromCurrent(mesh, face);
    }
  });
}

}  // namespace

TextureData residentTexture(const Texture& texture, bool srgb, Gpu& gpu, DerivedCache& cache,
                            std::vector<std::shared_ptr<const void>>& held) {
  if (!texture) return {};
  const auto image = cache.get<ResidentImage>(
      texture.image, [&] { return uploadImage(texture, srgb, gpu); }, mipVariant(texture, srgb));
  held.push_back(image);
  TextureData data = image->data;
  data.wrapU = static_cast<uint>(texture.wrapU);
  data.wrapV = static_cast<uint>(texture.wrapV);
  data.nearest = texture.nearest;
  data.uvSet = texture.uvSet;
  data.imageFromUv = texture.imageFromUv;
  return data;
}

MeshLook lookOf(const Material& material) {
  return {.baseColor = material.baseColor,
          .emissive = material.emissive,
          .metallic = material.metallic,
          .roughness = material.roughness,
          .normalScale = material.normalScale,
          .occlusionStrength = material.occlusionStrength,
          .alphaCutoff = material.alphaCutoff,
          .shading = static_cast<uint>(material.shading),
          .alphaMode = static_cast<uint>(material.alphaMode),
          .edgesOnly = material.edgesOnly,
          .refractionIndex = material.refraction.value_or(Refraction{}).index,
          .transmission = material.refraction.value_or(Refraction{}).transmission};
}

ResidentShTexture uploadShTexture(const ShTexture& texture, bool withTexels, Gpu& gpu) {
  ResidentShTexture resident{.data = {.coefficients = static_cast<uint>(texture.coefficients()), .ewa = texture.ewa}};
  Arrays arrays;
  arrays.add(texture.layout->points(), resident.data.points);
  arrays.add(texture.layout->blends(), resident.data.blends);
  if (withTexels) arrays.add(std::span<const uint16_t>(texture.halves), resident.data.halves);
  resident.memory = gpu.upload(arrays, fmt::format("an SH texture of {} texels", texture.layout->texelCount()));
  return resident;
}

void uploadMesh(const Mesh& mesh, const PackedMesh& packed, Arrays& arrays, Gpu& gpu, DerivedCache& cache,
                ResidentModel& model) {
  MeshLook look = lookOf(mesh.material);
  for (uint nth = 0; nth < kTextures; ++nth) {
    const Texture& texture = *texturesOf(mesh.material)[nth];
    look.textures[nth] = residentTexture(texture, isSrgbSlot(mesh.material, texture), gpu, cache, model.textures);
  }
  std::vector<TexelFace> faces;
  std::vector<Mat3> turns;
  if (mesh.shTexture) {
    const auto texture =
        cache.get<ResidentShTexture>(mesh.shTexture, [&] { return uploadShTexture(*mesh.shTexture, true, gpu); });
    model.textures.push_back(texture);
    model.hasShTexture = true;
    look.shTexture = texture->data;
    faces.resize(mesh.size());
    turns.resize(packed.rotatesShTexture ? mesh.size() : 0);
    describeTexelFaces(mesh, faces, turns);
  }
  model.primitives = mesh.size();
  model.mesh.triangleCount = static_cast<uint>(mesh.size());
  model.mesh.twoSided = mesh.material.twoSided;
  arrays.add(mesh.positions, model.mesh.positions);
  arrays.add(mesh.triangles, model.mesh.triangles);
  arrays.add(std::span(&look, 1), model.mesh.look);
  arrays.add(mesh.normals, look.normals);
  arrays.add(mesh.uvs[0], look.firstUvs);
  arrays.add(mesh.uvs[1], look.secondUvs);
  arrays.add(mesh.colors, look.colors);
  arrays.add(mesh.faceColors, look.faceColors);
  arrays.add(faces, look.shTexture.faces);
  arrays.add(turns, look.shTexture.turns);
  model.memory = gpu.upload(arrays, fmt::format("a mesh of {} triangles", mesh.size()));
}

}  // namespace terrazzo::gpu
