#include "terrazzo/io/gltf/primitive.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/io/gltf/accessor.h"

namespace terrazzo::gltf {
namespace {

// Reads the attributes of some of a primitive's vertices.
struct VertexReader {
  // Empty if there is no such attribute. A missing fourth component is 1, as alpha is.
  template <class Vector>
  std::vector<Vector> read(const std::string& name, int fewestComponents = Vector::length()) const {
    std::vector<Vector> values;
    const auto add = [&](const std::map<std::string, int>& attributes, double weight, const Vec4d& defaults) {
      const auto found = attributes.find(name);
      if (found == attributes.end() || weight == 0) return;
      const Accessor accessor(document, found->second, fewestComponents, Vector::length());
      if (accessor.size() < vertexCount) {
        throw Error(fmt::format("{} has {} values for {} vertices", name, accessor.size(), vertexCount));
      }
      values.resize(vertices.size(), Vector(0));
      for (size_t i = 0; i < values.size(); ++i) values[i] += Vector(weight * accessor.at(vertices[i], defaults));
    };
    add(primitive.attributes, 1, Vec4d(0, 0, 0, 1));
    for (size_t target = 0; target < std::min(primitive.targets.size(), morphWeights.size()); ++target) {
      if (!values.empty()) add(primitive.targets[target], morphWeights[target], Vec4d(0));
    }
    return values;
  }

  const Document& document;
  const tinygltf::Primitive& primitive;
  std::span<const double> morphWeights;
  size_t vertexCount;
  std::vector<uint32_t> vertices;
};

uint32_t checkedIndex(double value, size_t count, std::string_view kind) {
  const int64_t index = std::llrint(value);
  checkIndex(index, count, kind);
  return static_cast<uint32_t>(index);
}

std::vector<uint32_t> readIndices(const Document& document, const tinygltf::Primitive& primitive, size_t vertexCount) {
  if (primitive.indices < 0) {
    std::vector<uint32_t> indices(vertexCount);
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
  }
  const Accessor accessor(document, primitive.indices, 1, 1);
  std::vector<uint32_t> indices(accessor.size());
  for (size_t i = 0; i < indices.size(); ++i) indices[i] = checkedIndex(accessor.at(i).x, vertexCount, "vertex");
  return indices;
}

std::vector<Triangle> assembleTriangles(std::span<const uint32_t> indices, int mode) {
  std::vector<Triangle> triangles;
  const size_t step = mode == TINYGLTF_MODE_TRIANGLES ? 3 : 1;
  triangles.reserve(indices.size() / step);
  for (size_t i = 0; i + 2 < indices.size(); i += step) {
    Triangle triangle(indices[mode == TINYGLTF_MODE_TRIANGLE_FAN ? 0 : i], indices[i + 1], indices[i + 2]);
    if (mode == TINYGLTF_MODE_TRIANGLE_STRIP && i % 2 == 1) std::swap(triangle.y, triangle.z);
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

size_t lineCount(size_t indexCount, int mode) {
  if (mode == TINYGLTF_MODE_LINE) return indexCount / 2;
  return mode == TINYGLTF_MODE_LINE_LOOP ? indexCount : indexCount - 1;
}

}  // namespace

Mesh readPrimitive(const Document& document, const tinygltf::Primitive& primitive, const Pose& pose,
                   std::map<std::string, size_t>& dropped) {
  const int mode = primitive.mode;
  if (mode < TINYGLTF_MODE_POINTS || mode > TINYGLTF_MODE_TRIANGLE_FAN) {
    throw Error(fmt::format("{} is not a primitive mode", mode));
  }
  const auto positions = primitive.attributes.find("POSITION");
  if (positions == primitive.attributes.end()) return {};  // the specification says to skip it
  const size_t vertexCount = Accessor(document, positions->second, 3, 3).size();
  const std::vector<uint32_t> indices = readIndices(document, primitive, vertexCount);
  if (indices.empty()) return {};
  if (mode < TINYGLTF_MODE_TRIANGLES) {
    const bool points = mode == TINYGLTF_MODE_POINTS;
    dropped[points ? "points" : "lines"] += points ? indices.size() : lineCount(indices.size(), mode);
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
