#include "terrazzo/io/formats/ply/ply.h"

#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/common/splat_writing.h"
#include "terrazzo/io/formats/ply/compressed.h"
#include "terrazzo/io/formats/ply/dialects.h"
#include "terrazzo/io/formats/ply/gaussians.h"
#include "terrazzo/io/formats/ply/mesh.h"
#include "terrazzo/io/formats/ply/triangle_splats.h"
#include "terrazzo/model/edit/bake.h"

namespace terrazzo {
namespace {

Asset readContent(const ply::Reader& reader, const InputFile& file) {
  const ply::Element* vertices = reader.header().find("vertex");
  const ply::Element* faces = reader.header().find("face");
  const ply::Element* strips = reader.header().find("tristrips");
  if (strips != nullptr && (faces == nullptr || faces->count == 0)) faces = strips;
  if (vertices == nullptr) throw Error("has no element 'vertex'");
  if (ply::holdsCompressedGaussians(*vertices)) return ply::readCompressedGaussians(reader, *vertices);
  const Vec3d origin = reader.origin(*vertices);
  Asset asset;
  if (ply::holdsGaussians(*vertices)) {
    asset = ply::readGaussians(reader, *vertices, origin);
  } else if (faces != nullptr && ply::holdsTriangleSplats(*faces)) {
    asset = ply::readTriangleSplats(reader, *vertices, *faces, origin);
  } else if (faces != nullptr && (faces->count > 0 || vertices->count == 0)) {
    asset = ply::readMesh(reader, *vertices, *faces, origin, file);
  } else {
    asset = ply::readPoints(reader, *vertices, origin);
  }
  for (Asset::Part& part : asset.parts) part.assetFromModel[3] = Vec4d(origin, 1);
  return asset;
}

}  // namespace

bool looksLikePly(const InputFile& file) {
  const std::string opening = openingText(file.bytes());
  std::string_view text = opening;
  return lowerCase(takeWord(text)) == "ply";
}

bool looksLikeCompressedPly(const InputFile& file) {
  return looksLikePly(file) && openingText(file.bytes()).find(" packed_position") != std::string::npos;
}

Asset readPly(const InputFile& file) {
  const ply::Reader reader(file);
  Asset asset = readContent(reader, file);
  asset.up = ply::taggedUp(reader.header()).value_or(asset.up);
  asset.warnings.insert(asset.warnings.end(), reader.header().warnings.begin(), reader.header().warnings.end());
  if (reader.hasTrailingData())
    asset.warnings.emplace_back("holds more than its header declares; the rest is left out");
  asset.unread = reader.header().unwanted();
  return asset;
}

Losses writePly(OutputFile& file, std::span<const Instance> placed, const SaveOptions& options) {
  std::vector<Instance> instances = ply::withPlainColorsAsTextures(placed);
  const ply::Positions positions{recenter(instances)};
  std::vector<std::string> lost;
  if (const SharedModel splats = bakedGaussians(instances, lost)) {
    ply::writeGaussians(file, std::get<Gaussians>(*splats), positions, options.recordedUp);
    reportOtherKinds(instances, *splats, "a PLY of splats", lost);
  } else if (const SharedModel soft = bakedTriangleSplats(instances, lost)) {
    ply::writeTriangleSplats(file, std::get<TriangleSplats>(*soft), positions);
    reportOtherKinds(instances, *soft, "a PLY of triangle splats", lost);
  } else if (const SharedModel mesh = bakedMesh(instances, lost)) {
    ply::writeMesh(file, std::get<Mesh>(*mesh), positions, ply::writeTextures(file, instances, lost));
    reportOtherKinds(instances, *mesh, "a PLY of a mesh", lost);
  } else if (const SharedModel points = bakedPoints(instances, lost)) {
    ply::writePoints(file, std::get<PointCloud>(*points), positions);
  }
  return {lost};
}

Losses writeCompressedPly(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options) {
  Losses losses;
  const SharedModel splats = onlySplats(instances, "a compressed PLY", losses);
  ply::writeCompressedGaussians(file, std::get<Gaussians>(*splats), options.recordedUp, losses);
  return losses;
}

}  // namespace terrazzo
