#include "terrazzo/io/formats/sh_mesh/sh_mesh.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/core/memory.h"
#include "terrazzo/io/support/safetensors.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/model/sh_texture/sh_texture.h"

namespace terrazzo {
namespace {

constexpr const char* kShMeshFormat = "terrazzo sh-mesh";

// The grids decide how much memory the layout takes, so the file must first prove that it holds their texels.
void requireTexelsFor(std::span<const TexelGrid> grids, size_t texels) {
  size_t needed = 0;
  for (size_t face = 0; face < grids.size() && needed <= texels; ++face) {
    if (!grids[face].isValid()) throw Error(fmt::format("has a grid that is not valid at triangle {}", face));
    needed += grids[face].texelCount();
  }
  if (needed != texels) throw Error(fmt::format("has {} texels, which is not what its grids need", texels));
}

ShTexture textureOf(const std::shared_ptr<const TensorFile>& file) {
  const std::optional<int64_t> degree = parseInteger(file->text("sh_degree"));
  if (!degree || *degree < 0 || *degree > kMaxShDegree) throw Error("must have an sh_degree from 0 to 3");
  ShTexture texture{.degree = static_cast<int>(*degree), .ewa = file->text("ewa") != "false"};
  const TensorView& texels = file->tensor("texels");
  const size_t texelBytes = texture.halvesPerTexel() * sizeof(uint16_t);
  if (texels.dtype != "F16" || texels.bytes.size() % texelBytes != 0) throw Error("is damaged at 'texels'");
  std::vector<TexelGrid> grids = file->values<TexelGrid>("grids", "U16");
  requireTexelsFor(grids, texels.bytes.size() / texelBytes);
  texture.layout = std::make_shared<const TexelLayout>(file->values<Vec3>("positions", "F32"),
                                                       file->values<Triangle>("triangles", "U32"), std::move(grids));
  const size_t count = texels.bytes.size() / sizeof(uint16_t) + ShTexture::kPadding;
  const auto offset = static_cast<size_t>(texels.bytes.data() - file->file().bytes().data());
  const bool isPadded = file->has("padding") &&
                        file->tensor("padding").bytes.data() == texels.bytes.data() + texels.bytes.size() &&
                        file->tensor("padding").bytes.size() >= ShTexture::kPadding * sizeof(uint16_t);
  // A copy is on huge pages, and so quicker to sample.
  const bool isLarge = texels.bytes.size() > machineMemoryBytes() / 8;
  if (isLarge && isPadded && offset % sizeof(uint16_t) == 0) {
    texture.halves = {{reinterpret_cast<uint16_t*>(const_cast<uint8_t*>(texels.bytes.data())), count}, file};
  } else {
    texture.halves = Pager().allocate<uint16_t>(count);
    std::ranges::copy(texels.bytes, reinterpret_cast<uint8_t*>(texture.halves.data()));
  }
  return texture;
}

}  // namespace

Asset readShMesh(const InputFile& file) {
  const auto tensors = std::make_shared<const TensorFile>(file.path(), file.context());
  if (tensors->text("format").starts_with("terrazzo ") && tensors->text("format") != kShMeshFormat) {
    throw Error(fmt::format("is not a model: its format is {}", excerpt(tensors->text("format"))));
  }
  tensors->requireFormat(kShMeshFormat, kShMeshFileVersion);
  Mesh mesh = meshOf(std::make_shared<const ShTexture>(textureOf(tensors)));
  if (tensors->has("moved_positions")) mesh.positions = tensors->values<Vec3>("moved_positions", "F32");
  // Other meshes drop the faces of a vertex that is not finite, but this one's texels are numbered by face.
  if (mesh.positions.size() != mesh.shTexture->layout->positions().size() || !allFinite<Vec3>(mesh.positions)) {
    throw Error("needs a finite place for each vertex in 'moved_positions'");
  }
  mesh.material.twoSided = tensors->text("two_sided") != "false";
  if (tensors->text("mirrored") == "true") mesh.turnFacesOver();
  return {.parts = {{.model = share(std::move(mesh))}}};
}

const Instance& firstShMesh(std::span<const Instance> instances, Losses& losses) {
  const auto first =
      std::ranges::find_if(instances, [](const Instance& each) { return asShMesh(*each.model) != nullptr; });
  if (first == instances.end()) throw Error("needs a mesh with an SH texture");
  if (instances.size() > 1) losses.leftOut.emplace_back("all but the first mesh with an SH texture is left out");
  return *first;
}

Losses writeShMesh(OutputFile& file, std::span<const Instance> instances, const SaveOptions& /*options*/) {
  Losses losses;
  const Instance& instance = firstShMesh(instances, losses);
  const Mesh mesh = transformed(std::get<Mesh>(*instance.model), instance.worldFromModel);
  const ShTexture& texture = *mesh.shTexture;
  const TexelLayout& layout = *texture.layout;
  const size_t halves = layout.texelCount() * texture.halvesPerTexel();
  static constexpr std::array<uint16_t, ShTexture::kPadding> kZeros{};
  std::vector tensors{tensorOf("positions", "F32", {layout.positions().size(), 3}, layout.positions()),
                      tensorOf("triangles", "U32", {mesh.size(), 3}, layout.triangles())};
  if (mesh.positions != layout.positions())
    tensors.push_back(tensorOf("moved_positions", "F32", {mesh.positions.size(), 3}, mesh.positions));
  tensors.push_back(tensorOf("grids", "U16", {mesh.size(), 4}, layout.grids()));
  tensors.push_back(
      tensorOf("texels", "F16", {layout.texelCount(), 3, texture.coefficients()}, texture.halves.first(halves)));
  tensors.push_back(tensorOf("padding", "F16", {kZeros.size()}, kZeros));
  writeTensors(file, tensors,
               {{"format", kShMeshFormat},
                {"version", std::to_string(kShMeshFileVersion)},
                {"sh_degree", std::to_string(texture.degree)},
                {"ewa", texture.ewa ? "true" : "false"},
                {"two_sided", mesh.material.twoSided ? "true" : "false"},
                {"mirrored", mesh.shMirrored ? "true" : "false"}},
               texture.halves.pager);
  if (mesh.material.baseColor != Vec4(1) || instance.opacity != 1)
    losses.leftOut.emplace_back("tint and opacity are left out; a scene file keeps them");
  return losses;
}

}  // namespace terrazzo
