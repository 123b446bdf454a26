#include "terrazzo/io/formats/ply/mesh.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/common/plain_mesh.h"
#include "terrazzo/io/formats/ply/colors.h"
#include "terrazzo/io/formats/ply/writer.h"

namespace terrazzo::ply {
namespace {

constexpr size_t kMaxVertices = std::numeric_limits<int32_t>::max();

void checkVertexCount(size_t count) {
  if (count > kMaxVertices) throw Error(fmt::format("{} vertices are more than the limit of {}", count, kMaxVertices));
}

// The index -1 starts a new strip. A repeated index joins two strips, with triangles of no area.
void addStrips(std::span<const double> corners, const std::vector<Vec3>& positions, std::vector<Triangle>& triangles) {
  for (size_t end = 0, first = 0; end < corners.size(); ++end) {
    if (corners[end] == -1) first = end + 1;
    if (end < first + 2) continue;
    std::array triangle{corners[end - 2], corners[end - 1], corners[end]};
    if (triangle[0] == triangle[1] || triangle[1] == triangle[2] || triangle[2] == triangle[0]) continue;
    if ((end - first) % 2 == 1) std::swap(triangle[0], triangle[1]);
    addPolygon(triangle, positions, triangles);
  }
}

// Returns how many faces had too few corners.
size_t readFaces(const Reader& reader, const Element& faces, Mesh& mesh, std::vector<std::string>& warnings) {
  struct Piece {
    std::vector<Triangle> triangles;
    std::vector<Vec4> colors;
    size_t degenerate = 0;
  };
  const size_t column = cornerColumn(faces);
  const Colors colors(faces);
  const auto addFace = holdsStrips(faces) ? addStrips : addPolygon;
  std::vector<Piece> pieces((faces.count + kBlockRecords - 1) / kBlockRecords);
  reader.read(faces, [&](const Block& block) {
    Piece& piece = pieces[block.first / kBlockRecords];
    piece.triangles.reserve(block.count);
    std::span<const double> corners = block.columns[column].values;
    for (size_t row = 0; row < block.count; ++row) {
      const size_t length = block.columns[column].lengths[row];
      if (length < 3) ++piece.degenerate;
      addFace(corners.first(length), mesh.positions, piece.triangles);
      if (colors && mesh.colors.empty()) piece.colors.resize(piece.triangles.size(), colors.at(block, row));
      corners = corners.subspan(length);
    }
  });
  size_t degenerate = 0;
  mesh.triangles.reserve(faces.count);
  for (const Piece& piece : pieces) {
    mesh.triangles.insert(mesh.triangles.end(), piece.triangles.begin(), piece.triangles.end());
    mesh.faceColors.insert(mesh.faceColors.end(), piece.colors.begin(), piece.colors.end());
    degenerate += piece.degenerate;
  }
  colors.normalizeRange(mesh.faceColors, warnings);
  return degenerate;
}

void putColor(Cursor& cursor, const Vec4& color) {
  for (int channel = 0; channel < 4; ++channel) cursor.put(byteFromUnit(color[channel]));
}

constexpr std::string_view kColor =
    "property uchar red\nproperty uchar green\nproperty uchar blue\nproperty uchar alpha\n";

// The header, which ends with `otherElements`, and the vertices of a Mesh or a PointCloud.
template <class Kind>
void writeVertices(OutputFile& file, const Kind& model, const Positions& positions, std::string_view comments,
                   std::string_view otherElements) {
  checkVertexCount(model.positions.size());
  const bool normals = !model.normals.empty();
  const bool colors = !model.colors.empty();
  std::string header =
      fmt::format("ply\nformat binary_little_endian 1.0\n{}element vertex {}\n", comments, model.positions.size());
  header += positions.properties();
  if (normals) header += "property float nx\nproperty float ny\nproperty float nz\n";
  if (colors) header += kColor;
  file.write(asBytes(fmt::format("{}{}end_header\n", header, otherElements)));

  const size_t size = positions.size() + (normals ? sizeof(Vec3) : 0) + (colors ? 4 : 0);
  writeRecords(file, model.positions.size(), size, [&](size_t vertex, Cursor cursor) {
    positions.put(model.positions[vertex], cursor);
    if (normals) cursor.put(model.normals[vertex]);
    if (colors) putColor(cursor, model.colors[vertex]);
  });
}

}  // namespace

Mesh readVertices(const Reader& reader, const Element& vertices, const Vec3d& origin,
                  std::vector<std::string>& warnings) {
  checkVertexCount(vertices.count);
  Mesh mesh;
  const std::array position{vertices.require("x"), vertices.require("y"), vertices.require("z")};
  const std::array normal{vertices.find("nx"), vertices.find("ny"), vertices.find("nz")};
  const Colors colors(vertices);
  mesh.positions.resize(vertices.count);
  if (normal[0] && normal[1] && normal[2]) mesh.normals.resize(vertices.count);
  if (colors) mesh.colors.resize(vertices.count);
  reader.read(vertices, [&](const Block& block) {
    for (size_t row = 0; row < block.count; ++row) {
      const auto at = [&](size_t column) { return block.columns[column].values[row]; };
      const size_t vertex = block.first + row;
      mesh.positions[vertex] = Vec3d(at(position[0]), at(position[1]), at(position[2])) - origin;
      if (!mesh.normals.empty()) mesh.normals[vertex] = Vec3(at(*normal[0]), at(*normal[1]), at(*normal[2]));
      if (colors) mesh.colors[vertex] = colors.at(block, row);
    }
  });
  colors.normalizeRange(mesh.colors, warnings);
  // Some programs write zeros for normals that they do not have.
  if (std::ranges::all_of(mesh.normals, [](const Vec3& value) { return value == Vec3(0); })) mesh.normals.clear();
  return mesh;
}

size_t cornerColumn(const Element& faces) {
  for (const char* name : {"vertex_indices", "vertex_index"}) {
    if (const auto column = faces.findList(name)) return *column;
  }
  throw Error(fmt::format("the element '{}' has no list 'vertex_indices'", faces.name));
}

Asset readPoints(const Reader& reader, const Element& vertices, const Vec3d& origin) {
  std::vector<std::string> warnings;
  Mesh points = readVertices(reader, vertices, origin, warnings);
  return pointAsset(std::move(points), std::move(warnings));
}

Asset readMesh(const Reader& reader, const Element& vertices, const Element& faces, const Vec3d& origin,
               const InputFile& file) {
  std::vector<std::string> warnings;
  Mesh mesh = readVertices(reader, vertices, origin, warnings);
  const size_t degenerate = readFaces(reader, faces, mesh, warnings);
  const Textures textures = readTextures(reader, faces, cornerColumn(faces), mesh);
  Asset asset = plainMeshAsset(std::move(mesh), degenerate, std::move(warnings));
  applyTextures(textures, file, asset);
  return asset;
}

void writePoints(OutputFile& file, const PointCloud& cloud, const Positions& positions, std::string_view comments,
                 std::string_view otherElements) {
  writeVertices(file, cloud, positions, comments, otherElements);
}

void writeMesh(OutputFile& file, const Mesh& mesh, const Positions& positions, const Textures& textures) {
  const bool faceColors = mesh.colors.empty() && !mesh.faceColors.empty();
  const bool textured = !textures.names.empty();
  std::string comments;
  for (const std::string& name : textures.names) comments += fmt::format("comment TextureFile {}\n", name);
  std::string faces = fmt::format("element face {}\nproperty list uchar int vertex_indices\n", mesh.size());
  if (textured) faces += "property list uchar float texcoord\nproperty int texnumber\n";
  if (faceColors) faces += kColor;
  writeVertices(file, mesh, positions, comments, faces);

  const size_t size = 1 + sizeof(Triangle) + (textured ? 1 + sizeof(FaceTexture) : 0) + (faceColors ? 4 : 0);
  writeRecords(file, mesh.size(), size, [&](size_t face, Cursor cursor) {
    cursor.put(uint8_t{3});
    cursor.put(mesh.triangles[face]);
    if (textured) {
      cursor.put(uint8_t{6});
      cursor.put(textures.faces[face]);
    }
    if (faceColors) putColor(cursor, mesh.faceColors[face]);
  });
}

}  // namespace terrazzo::ply
