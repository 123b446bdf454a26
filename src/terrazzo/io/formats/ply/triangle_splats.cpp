#include "terrazzo/io/formats/ply/triangle_splats.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/common/plain_mesh.h"
#include "terrazzo/io/formats/common/splat_asset.h"
#include "terrazzo/io/formats/ply/gaussians.h"
#include "terrazzo/io/formats/ply/mesh.h"
#include "terrazzo/model/edit/undrawable.h"

namespace terrazzo::ply {
namespace {

constexpr std::string_view kVersionTag = "terrazzo triangle splats, version ";

void checkVersion(const Header& header) {
  for (const std::string_view comment : header.comments) {
    if (!comment.starts_with(kVersionTag)) continue;
    const std::string_view version = comment.substr(kVersionTag.size());
    if (parseInteger(version) == kTriangleSplatsVersion) continue;
    throw Error(fmt::format("has triangle splats of version {}; this Terrazzo reads version {}", excerpt(version),
                            kTriangleSplatsVersion));
  }
}

}  // namespace

bool holdsTriangleSplats(const Element& faces) { return faces.find("sigma") && faces.find("f_dc_0"); }

Asset readTriangleSplats(const Reader& reader, const Element& vertices, const Element& faces, const Vec3d& origin) {
  checkVersion(reader.header());
  std::vector<std::string> ofUnusedColors;
  const std::vector<Vec3> positions = readVertices(reader, vertices, origin, ofUnusedColors).positions;
  const int storedDegree = storedShDegree(faces);
  TriangleSplats splats{.shDegree = std::min(storedDegree, kMaxShDegree)};
  const size_t corners = cornerColumn(faces);
  const size_t sigma = faces.require("sigma");
  const size_t opacity = faces.require("opacity");
  std::vector<size_t> sh(3 * splats.shCount());
  for (int i = 0; i < std::ssize(sh); ++i) sh[i] = faces.require(shName(storedDegree, i / 3, i % 3));

  splats.resize(faces.count);
  reader.read(faces, [&](const Block& block) {
    std::vector<Triangle> triangles;
    for (size_t row = 0; row < block.count; ++row) {
      const auto at = [&](size_t column) { return static_cast<float>(block.columns[column].values[row]); };
      const size_t splat = block.first + row;
      if (const size_t length = block.columns[corners].lengths[row]; length != 3)
        throw Error(fmt::format("the triangle splat {} has {} corners", splat, length));
      addPolygon(std::span(block.columns[corners].values).subspan(3 * row, 3), positions, triangles);
      for (int corner = 0; corner < 3; ++corner) splats.cornersOf(splat)[corner] = positions[triangles[row][corner]];
      splats.sigmas[splat] = at(sigma);
      splats.opacityLogits[splat] = at(opacity);
      for (int i = 0; i < std::ssize(sh); ++i) splats.shOf(splat)[i / 3][i % 3] = at(sh[i]);
    }
  });
  Asset asset{.warnings = shDegreeWarnings(storedDegree)};
  dropUndrawable(splats, asset.dropped);
  asset.parts.push_back({.model = share(std::move(splats))});
  return asset;
}

void writeTriangleSplats(OutputFile& file, const TriangleSplats& splats, const Positions& positions) {
  // For ordinary viewers, of which more show the colours of vertices than of faces.
  PointCloud corners{.positions = splats.positions};
  for (size_t splat = 0; splat < splats.size(); ++splat)
    corners.colors.insert(corners.colors.end(), 3, Vec4(colorFromDc(splats.shOf(splat)[0]), 1));

  std::string faces = fmt::format("element face {}\nproperty list uchar int vertex_indices\n", splats.size());
  for (const char* name : {"sigma", "opacity", "f_dc_0", "f_dc_1", "f_dc_2"})
    faces += fmt::format("property float {}\n", name);
  for (size_t i = 0; i < 3 * (splats.shCount() - 1); ++i) faces += fmt::format("property float f_rest_{}\n", i);
  writePoints(file, corners, positions, fmt::format("comment {}{}\n", kVersionTag, kTriangleSplatsVersion), faces);

  const size_t size = 1 + sizeof(Triangle) + 2 * sizeof(float) + splats.shCount() * sizeof(Vec3);
  writeRecords(file, splats.size(), size, [&](size_t splat, Cursor cursor) {
    cursor.put(uint8_t{3});
    cursor.put(Triangle(0, 1, 2) + static_cast<uint32_t>(3 * splat));
    cursor.put(splats.sigmas[splat]);
    cursor.put(splats.opacityLogits[splat]);
    putSh(splats.shOf(splat), cursor);
  });
}

}  // namespace terrazzo::ply
