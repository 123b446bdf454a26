#include "terrazzo/model/edit/merge.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

template <class T>
void append(std::vector<T>& to, const std::vector<T>& from) {
  to.insert(to.end(), from.begin(), from.end());
}

template <class T>
std::vector<T> perCorner(const std::vector<T>& perVertex, const std::vector<Triangle>& triangles) {
  std::vector<T> values;
  if (perVertex.empty()) return values;
  values.reserve(3 * triangles.size());
  for (const Triangle& triangle : triangles) {
    for (int corner = 0; corner < 3; ++corner) values.push_back(perVertex[triangle[corner]]);
  }
  return values;
}

// Gives every part the same kind of colours.
void matchColors(std::vector<Mesh>& parts) {
  const bool onVertices = std::ranges::any_of(parts, [](const Mesh& part) { return !part.colors.empty(); });
  const bool onFaces = std::ranges::any_of(parts, [](const Mesh& part) { return !part.faceColors.empty(); });
  for (Mesh& part : parts) {
    if (onVertices) {
      moveFaceColorsToVertices(part);
      part.colors.resize(part.positions.size(), Vec4(1));
    } else if (onFaces) {
      part.faceColors.resize(part.size(), Vec4(1));
    }
  }
}

}  // namespace

void moveFaceColorsToVertices(Mesh& mesh) {
  const std::vector<Vec4> faceColors = std::exchange(mesh.faceColors, {});
  if (faceColors.empty() || !mesh.colors.empty()) return;
  mesh.positions = perCorner(mesh.positions, mesh.triangles);
  mesh.normals = perCorner(mesh.normals, mesh.triangles);
  for (auto& uvs : mesh.uvs) uvs = perCorner(uvs, mesh.triangles);
  for (size_t face = 0; face < mesh.size(); ++face) {
    mesh.triangles[face] = Triangle(0, 1, 2) + static_cast<uint32_t>(3 * face);
    mesh.colors.insert(mesh.colors.end(), 3, faceColors[face]);
  }
}

Gaussians merged(std::vector<Gaussians> parts) {
  ptrdiff_t lead = 0;
  for (const Gaussians& part : parts) lead += (part.antialiased ? 1 : -1) * std::ssize(part.positions);
  if (parts.size() == 1) return std::move(parts.front());
  Gaussians whole = concatenated(std::move(parts));
  whole.antialiased = lead > 0;
  return whole;
}

Mesh merged(std::vector<Mesh> parts) {
  if (parts.size() == 1) return std::move(parts.front());
  matchColors(parts);
  Mesh whole;
  if (!parts.empty()) whole.material = parts.front().material;
  for (const Mesh& part : parts) {
    const size_t first = whole.positions.size();
    if (first + part.positions.size() > std::numeric_limits<uint32_t>::max()) {
      throw Error("the meshes have too many vertices to be merged into one");
    }
    for (const Triangle& triangle : part.triangles) whole.triangles.push_back(triangle + static_cast<uint32_t>(first));
    append(whole.positions, part.positions);
    append(whole.normals, part.normals);
    for (size_t set = 0; set < whole.uvs.size(); ++set) append(whole.uvs[set], part.uvs[set]);
    append(whole.colors, part.colors);
    append(whole.faceColors, part.faceColors);
  }
  if (whole.normals.size() != whole.positions.size()) whole.normals.clear();
  for (auto& uvs : whole.uvs) {
    if (uvs.size() != whole.positions.size()) uvs.clear();
  }
  return whole;
}

PointCloud merged(std::vector<PointCloud> parts) {
  if (parts.size() == 1) return std::move(parts.front());
  const bool colored = std::ranges::any_of(parts, [](const PointCloud& part) { return !part.colors.empty(); });
  for (PointCloud& part : parts) {
    if (colored) part.colors.resize(part.size(), Vec4(1));
  }
  PointCloud whole = concatenated(std::move(parts));
  if (whole.normals.size() != whole.size()) whole.normals.clear();
  return whole;
}

}  // namespace terrazzo
