#include "terrazzo/io/ply.h"

#include <fmt/core.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/ply/gaussians.h"
#include "terrazzo/io/ply/mesh.h"
#include "terrazzo/model/bake.h"

namespace terrazzo {
namespace {

Asset readContent(const ply::Reader& reader) {
  const ply::Element* vertices = reader.header().find("vertex");
  const ply::Element* faces = reader.header().find("face");
  if (vertices == nullptr) throw Error("has no element 'vertex'");
  if (vertices->find("packed_position")) throw Error("is a compressed PLY, which is not read; save it as a plain PLY");
  if (ply::holdsGaussians(*vertices)) return ply::readGaussians(reader, *vertices);
  if (faces != nullptr && (faces->count > 0 || vertices->count == 0)) return ply::readMesh(reader, *vertices, *faces);
  throw Error(fmt::format("is a cloud of {} points, with neither splats nor faces to draw", vertices->count));
}

}  // namespace

bool looksLikePly(const InputFile& file) {
  const std::string opening = openingText(file.bytes());
  std::string_view text = opening;
  return lowerCase(takeWord(text)) == "ply";
}

Asset readPly(const InputFile& file) {
  const ply::Reader reader(file);
  Asset asset = readContent(reader);
  if (std::ranges::count(reader.header().comments, "vertical axis: z") > 0) asset.up = {0, 0, 1};
  return asset;
}

Losses writePly(OutputFile& file, std::span<const Instance> instances, const SaveOptions& /*options*/) {
  std::vector<std::string> lost;
  if (const SharedModel splats = bakedGaussians(instances, lost)) {
    ply::writeGaussians(file, std::get<Gaussians>(*splats));
    const auto isMesh = [](const Instance& instance) { return std::holds_alternative<Mesh>(*instance.model); };
    if (std::ranges::any_of(instances, isMesh)) lost.emplace_back("meshes are left out: a PLY of splats holds none");
  } else if (const SharedModel mesh = bakedMesh(instances, lost)) {
    ply::writeMesh(file, std::get<Mesh>(*mesh));
  }
  return {lost};
}

}  // namespace terrazzo
