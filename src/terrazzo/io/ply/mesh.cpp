#include "terrazzo/io/ply/mesh.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/ply/colors.h"
#include "terrazzo/io/ply/writer.h"
#include "terrazzo/io/polygon.h"

namespace terrazzo::ply {
namespace {

constexpr size_t kMaxVertices = std::numeric_limits<int32_t>::max();

void checkVertexCount(size_t count) {
  if (count > kMaxVertices) throw Error(fmt::format("{} vertices are more than the limit of {}", count, kMaxVertices));
}

void readVertices(const Reader& reader, const Element& vertices, Mesh& mesh) {
  checkVertexCount(vertices.count);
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
      mesh.positions[vertex] = Vec3(at(position[0]), at(position[1]), at(position[2]));
      if (!mesh.normals.empty()) mesh.normals[vertex] = Vec3(at(*normal[0]), at(*normal[1]), at(*normal[2]));
      if (colors) mesh.colors[vertex] = colors.at(block, row);
    }
  });
  // Some programs write zeros for normals that they do not have.
  if (std::ranges::all_of(mesh.normals, [](const Vec3& value) { return value == Vec3(0); })) mesh.normals.clear();
}

size_t cornerColumn(const Element& faces) {
  const auto corners = std::ranges::find_if(faces.properties, [](const Property& property) {
    return property.lengthType && (property.name == "vertex_indices" || property.name == "vertex_index");
  });
  if (corners == faces.properties.end()) throw Error("the element 'face' has no list 'vertex_indices'");
  return corners - faces.properties.begin();
}

void addPolygon(std::span<const double> corners, const std::vector<Vec3>& positions, std::vector<Triangle>& triangles) {
  for (const double corner : corners) {
    if (!(corner >= 0 && corner < positions.size() && corner == std::floor(corner))) {
      throw Error(fmt::format("a face uses vertex {:.15g}, but there are only {}", corner, positions.size()));
    }
  }
  if (corners.size() == 3) triangles.emplace_back(corners[0], corners[1], corners[2]);
  if (corners.size() <= 3) return;
  std::vector<Vec3d> outline;
  for (const double corner : corners) outline.emplace_back(positions[static_cast<size_t>(corner)]);
  for (const Triangle& cut : triangulatePolygon(outline)) {
    triangles.emplace_back(corners[cut.x], corners[cut.y], corners[cut.z]);
  }
}

// Returns how many faces had too few corners.
size_t readFaces(const Reader& reader, const Element& faces, Mesh& mesh) {
  struct Piece {
    std::vector<Triangle> triangles;
    std::vector<Vec4> colors;
    size_t degenerate = 0;
  };
  const size_t column = cornerColumn(faces);
  const Colors colors(faces);
  std::vector<Piece> pieces((faces.count + kBlockRecords - 1) / kBlockRecords);
  reader.read(faces, [&](const Block& block) {
    Piece& piece = pieces[block.first / kBlockRecords];
    piece.triangles.reserve(block.count);
    std::span<const double> corners = block.columns[column].values;
    for (size_t row = 0; row < block.count; ++row) {
      const size_t length = block.columns[column].lengths[row];
      if (length < 3) ++piece.degenerate;
      addPolygon(corners.first(length), mesh.positions, piece.triangles);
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
  return degenerate;
}

Material materialFor(const Mesh& mesh) {
  const std::vector<Vec4>& colors = mesh.colors.empty() ? mesh.faceColors : mesh.colors;
  const bool seeThrough = std::ranges::any_of(colors, [](const Vec4& color) { return color.a < 1; });
  return {.shading = colors.empty() ? Shading::Lit : Shading::Stored,
          .alphaMode = seeThrough ? AlphaMode::Blend : AlphaMode::Opaque,
          .twoSided = true};
}

void putColor(Cursor& cursor, const Vec4& color) {
  for (int channel = 0; channel < 4; ++channel) cursor.put(byteFromUnit(color[channel]));
}

}  // namespace

Asset readMesh(const Reader& reader, const Element& vertices, const Element& faces) {
  Asset asset;
  Mesh mesh;
  readVertices(reader, vertices, mesh);
  if (const size_t degenerate = readFaces(reader, faces, mesh)) {
    asset.dropped["faces with fewer than three corners"] = degenerate;
  }
  mesh.material = materialFor(mesh);
  const auto namesTexture = [](const std::string& comment) { return comment.starts_with("texturefile"); };
  if (std::ranges::any_of(reader.header().comments, namesTexture)) {
    asset.warnings.emplace_back("the texture of a PLY mesh is not read; export it as glTF or OBJ");
  }
  asset.parts.push_back({.model = share(std::move(mesh))});
  return asset;
}

void writeMesh(OutputFile& file, const Mesh& mesh) {
  checkVertexCount(mesh.positions.size());
  constexpr std::string_view kColor =
      "property uchar red\nproperty uchar green\nproperty uchar blue\nproperty uchar alpha\n";
  const bool normals = !mesh.normals.empty();
  const bool vertexColors = !mesh.colors.empty();
  const bool faceColors = !vertexColors && !mesh.faceColors.empty();

  std::string header = fmt::format("ply\nformat binary_little_endian 1.0\nelement vertex {}\n", mesh.positions.size());
  header += "property float x\nproperty float y\nproperty float z\n";
  if (normals) header += "property float nx\nproperty float ny\nproperty float nz\n";
  if (vertexColors) header += kColor;
  header += fmt::format("element face {}\nproperty list uchar int vertex_indices\n", mesh.size());
  if (faceColors) header += kColor;
  file.write(asBytes(header + "end_header\n"));

  const size_t vertexSize = sizeof(Vec3) * (normals ? 2 : 1) + (vertexColors ? 4 : 0);
  writeRecords(file, mesh.positions.size(), vertexSize, [&](size_t vertex, Cursor cursor) {
    cursor.put(mesh.positions[vertex]);
    if (normals) cursor.put(mesh.normals[vertex]);
    if (vertexColors) putColor(cursor, mesh.colors[vertex]);
  });
  writeRecords(file, mesh.size(), 1 + sizeof(Triangle) + (faceColors ? 4 : 0), [&](size_t face, Cursor cursor) {
    cursor.put(uint8_t{3});
    cursor.put(mesh.triangles[face]);
    if (faceColors) putColor(cursor, mesh.faceColors[face]);
  });
}

}  // namespace terrazzo::ply
