#include "terrazzo/io/gltf/primitive.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/io/gltf/accessor.h"

namespace terrazzo::gltf {
namespace {

enum class Mode { Points, Lines, LineLoop, LineStrip, Triangles, TriangleStrip, TriangleFan };

// Reads the attributes of some of a primitive's vertices.
struct VertexReader {
  // Empty if there is no such attribute. A missing fourth component is 1, as alpha is.
  template <class Vector>
  std::vector<Vector> read(const std::string& name, int fewestComponents = Vector::length()) const {
    std::vector<Vector> values;
    const auto add = [&](const JsonField& attributes, double weight, const Vec4d& defaults) {
      const auto found = attributes.find(name);
      if (!found || weight == 0) return;
      const Accessor accessor(document, *found, fewestComponents, Vector::length());
      if (accessor.size() < vertexCount) {
        found->fail(fmt::format("has {} values for {} vertices", accessor.size(), vertexCount));
      }
      values.resize(vertices.size(), Vector(0));
      for (size_t i = 0; i < values.size(); ++i) values[i] += Vector(weight * accessor.at(vertices[i], defaults));
    };
    add(primitive["attributes"], 1, Vec4d(0, 0, 0, 1));
    const std::vector<JsonField> targets = itemsOf(primitive, "targets");
    for (size_t target = 0; target < std::min(targets.size(), morphWeights.size()); ++target) {
      if (!values.empty()) add(targets[target], morphWeights[target], Vec4d(0));
    }
    return values;
  }

  const Document& document;
  const JsonField& primitive;
  std::span<const double> morphWeights;
  size_t vertexCount;
  std::vector<uint32_t> vertices;
};

uint32_t checkedIndex(double value, size_t count, std::string_view kind) {
  if (value >= 0 && value < static_cast<double>(count)) return static_cast<uint32_t>(value);
  throw Error(fmt::format("{} {} is used, but there are only {}", kind, value, count));
}

std::vector<uint32_t> readIndices(const Document& document, const JsonField& primitive, size_t vertexCount) {
  const auto reference = primitive.find("indices");
  if (!reference) {
    std::vector<uint32_t> indices(vertexCount);
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
  }
  const Accessor accessor(document, *reference, 1, 1);
  std::vector<uint32_t> indices(accessor.size());
  for (size_t i = 0; i < indices.size(); ++i) indices[i] = checkedIndex(accessor.at(i).x, vertexCount, "vertex");
  return indices;
}

std::vector<Triangle> assembleTriangles(std::span<const uint32_t> indices, Mode mode) {
  std::vector<Triangle> triangles;
  const size_t step = mode == Mode::Triangles ? 3 : 1;
  triangles.reserve(indices.size() / step);
  for (size_t i = 0; i + 2 < indices.size(); i += step) {
    Triangle triangle(indices[mode == Mode::TriangleFan ? 0 : i], indices[i + 1], indices[i + 2]);
    if (mode == Mode::TriangleStrip && i % 2 == 1) std::swap(triangle.y, triangle.z);
    triangles.push_back(triangle);
  }
  return triangles;
}

// Primitives often share one array of vertices. Returns those in use, in their order, and renumbers `triangles`.
std::vector<uint32_t> keepUsedVertices(std::span<Triangle> triangles, size_t vertexCount) {
  std::vector<uint32_t> newFromOld(vertexCount, 0);
  for (const Triangle& triangle : triangles) {
    for (int corner = 0; corner < 3; ++corner) newFromOld[triangle[corner]] = 1;
  }
  std::vector<uint32_t> used;
  for (uint32_t vertex = 0; vertex < vertexCount; ++vertex) {
    if (std::exchange(newFromOld[vertex], used.size()) != 0) used.push_back(vertex);
  }
  for (Triangle& triangle : triangles) {
    for (int corner = 0; corner < 3; ++corner) triangle[corner] = newFromOld[triangle[corner]];
  }
  return used;
}

void applySkin(const VertexReader& reader, std::span<const Mat4d> modelFromBind, Mesh& mesh) {
  std::vector<Mat4d> weightedSums(mesh.positions.size(), Mat4d(0));
  for (int set = 0;; ++set) {
    const auto joints = reader.read<Vec4d>(fmt::format("JOINTS_{}", set));
    const auto weights = reader.read<Vec4d>(fmt::format("WEIGHTS_{}", set));
    if (joints.empty() || weights.empty()) break;
    for (size_t vertex = 0; vertex < weightedSums.size(); ++vertex) {
      for (int i = 0; i < 4; ++i) {
        if (weights[vertex][i] == 0) continue;
        const uint32_t joint = checkedIndex(joints[vertex][i], modelFromBind.size(), "joint");
        weightedSums[vertex] += weights[vertex][i] * modelFromBind[joint];
      }
    }
  }
  for (size_t vertex = 0; vertex < weightedSums.size(); ++vertex) {
    const double totalWeight = weightedSums[vertex][3][3];  // quantized weights do not quite sum to 1
    if (totalWeight == 0) continue;
    const Mat4d blend = weightedSums[vertex] / totalWeight;
    mesh.positions[vertex] = transformPoint(blend, mesh.positions[vertex]);
    if (!mesh.normals.empty()) mesh.normals[vertex] = normalMatrix(Mat3d(blend)) * Vec3d(mesh.normals[vertex]);
  }
}

size_t lineCount(size_t indexCount, Mode mode) {
  if (mode == Mode::Lines) return indexCount / 2;
  return mode == Mode::LineLoop ? indexCount : indexCount - 1;
}

}  // namespace

Mesh readPrimitive(const Document& document, const JsonField& primitive, const Pose& pose,
                   std::map<std::string, size_t>& dropped) {
  const auto declaredMode = primitive.find("mode");
  const Mode mode =
      declaredMode ? static_cast<Mode>(declaredMode->integer(0, static_cast<int>(Mode::TriangleFan))) : Mode::Triangles;
  const auto positions = primitive["attributes"].find("POSITION");
  if (!positions) return {};  // the specification says to skip it
  const size_t vertexCount = Accessor(document, *positions, 3, 3).size();
  const std::vector<uint32_t> indices = readIndices(document, primitive, vertexCount);
  if (indices.empty()) return {};
  if (mode < Mode::Triangles) {
    const bool points = mode == Mode::Points;
    const char* kind = points ? "points" : "lines";
    if (extension(primitive, "KHR_gaussian_splatting")) kind = "Gaussian splats, which are not read from glTF";
    dropped[kind] += points ? indices.size() : lineCount(indices.size(), mode);
    return {};
  }

  Mesh mesh{.triangles = assembleTriangles(indices, mode)};
  const VertexReader reader{document, primitive, pose.morphWeights, vertexCount,
                            keepUsedVertices(mesh.triangles, vertexCount)};
  mesh.positions = reader.read<Vec3>("POSITION");
  mesh.normals = reader.read<Vec3>("NORMAL");
  mesh.uvs = {reader.read<Vec2>("TEXCOORD_0"), reader.read<Vec2>("TEXCOORD_1")};
  mesh.colors = reader.read<Vec4>("COLOR_0", 3);
  if (!pose.modelFromBind.empty()) applySkin(reader, pose.modelFromBind, mesh);
  for (Vec3& normal : mesh.normals) {
    if (glm::length(normal) > 0) normal = glm::normalize(normal);
  }
  return mesh;
}

}  // namespace terrazzo::gltf
