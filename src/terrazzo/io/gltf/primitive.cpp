#include "terrazzo/io/gltf/primitive.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "terrazzo/io/gltf/attributes.h"

namespace terrazzo::gltf {
namespace {

// Reads the attributes of some of a primitive's vertices.
struct VertexReader {
  // Empty if there is no such attribute. A missing fourth component is 1, as alpha is.
  template <class Vector>
  std::vector<Vector> read(const std::string& name, int fewestComponents = Vector::length()) const {
    std::vector<Vector> values;
    const auto add = [&](const std::optional<Accessor>& accessor, double weight, const Vec4d& defaults) {
      if (!accessor) return;
      values.resize(vertices.size(), Vector(0));
      for (size_t i = 0; i < values.size(); ++i) values[i] += Vector(weight * accessor->at(vertices[i], defaults));
    };
    add(attributes.find(name, fewestComponents, Vector::length()), 1, Vec4d(0, 0, 0, 1));
    const std::vector<JsonField> targets = itemsOf(primitive, "targets");
    for (size_t target = 0; target < std::min(targets.size(), morphWeights.size()); ++target) {
      if (values.empty() || morphWeights[target] == 0) continue;
      add(attributes.findIn(targets[target], name, fewestComponents, Vector::length()), morphWeights[target], Vec4d(0));
    }
    return values;
  }

  const Attributes& attributes;
  const JsonField& primitive;
  std::span<const double> morphWeights;
  std::vector<uint32_t> vertices;
};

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
  const Attributes attributes(document, primitive);
  if (!attributes.find("POSITION", 3, 3)) return {};  // the specification says to skip it
  std::vector<uint32_t> indices = attributes.indices();
  if (indices.empty()) return {};
  Mesh mesh;
  if (mode >= Mode::Triangles) {
    mesh.triangles = assembleTriangles(indices, mode);
    indices = keepUsedVertices(mesh.triangles, attributes.vertexCount());
  } else if (mode != Mode::Points) {
    dropped["lines"] += lineCount(indices.size(), mode);
    return {};
  }

  const VertexReader reader{attributes, primitive, pose.morphWeights, std::move(indices)};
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
