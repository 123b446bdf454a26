#include "terrazzo/io/formats/gltf/primitive.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/io/formats/gltf/attributes.h"

namespace terrazzo::gltf {
namespace {

// A sparse morph target takes no memory for the vertices that it leaves alone, but a little time.
constexpr size_t kSkippedVerticesPerValue = 8;

// Reads the attributes of some of a primitive's vertices.
struct VertexReader {
  // Empty if there is no such attribute. A missing fourth component is 1, as alpha is.
  template <class Vector>
  std::vector<Vector> read(const std::string& name, std::span<const double> morphWeights = {},
                           int fewestComponents = Vector::length()) const {
    std::vector<Vector> values;
    const auto add = [&](const std::optional<Accessor>& accessor, double weight, const Vec4d& defaults) {
      if (!accessor) return;
      values.resize(vertices.size(), Vector(0));
      for (size_t i = 0; i < values.size(); ++i) values[i] += Vector(weight * accessor->at(vertices[i], defaults));
    };
    add(attributes.find(name, fewestComponents, Vector::length()), 1, Vec4d(0, 0, 0, 1));
    for (size_t target = 0; target < std::min(targets.size(), morphWeights.size()); ++target) {
      if (values.empty() || morphWeights[target] == 0) continue;
      add(attributes.findIn(targets[target], name, fewestComponents, Vector::length()), morphWeights[target], Vec4d(0));
    }
    return values;
  }

  const Attributes& attributes;
  std::vector<JsonField> targets;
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

std::vector<Deformable::Offset> readOffsets(const Document& document, const VertexReader& reader,
                                            const JsonField& target, std::string_view name) {
  std::vector<Deformable::Offset> offsets;
  const auto accessor = reader.attributes.findIn(target, name, 3, 3);
  if (!accessor) return offsets;
  document.chargeElements(reader.vertices.size() / kSkippedVerticesPerValue);
  for (uint32_t vertex = 0; vertex < reader.vertices.size(); ++vertex) {
    const Vec3 offset(accessor->at(reader.vertices[vertex]));
    if (!isFinite(offset)) target[name].fail("holds a value that is NaN or infinite");
    if (offset != Vec3(0)) offsets.push_back({vertex, offset});
  }
  document.chargeElements(offsets.size());
  return offsets;
}

std::vector<Deformable::Influence> readInfluences(const Document& document, const VertexReader& reader,
                                                  size_t jointCount) {
  std::vector<std::pair<Accessor, Accessor>> sets;
  while (const auto joints = reader.attributes.find(fmt::format("JOINTS_{}", sets.size()), 4, 4)) {
    const auto weights = reader.attributes.find(fmt::format("WEIGHTS_{}", sets.size()), 4, 4);
    if (!weights) throw Error(fmt::format("a skinned mesh has JOINTS_{0}, but no WEIGHTS_{0}", sets.size()));
    sets.emplace_back(*joints, *weights);
    document.chargeElements(reader.vertices.size());
  }
  std::vector<Deformable::Influence> influences;
  influences.reserve(4 * sets.size() * reader.vertices.size());
  for (const uint32_t vertex : reader.vertices) {
    double total = 0;  // quantized weights do not quite sum to 1
    for (const auto& [joints, weights] : sets) total += glm::dot(weights.at(vertex), Vec4d(1));
    if (!std::isfinite(total)) throw Error("a skinned mesh has a joint weight that is NaN or infinite");
    for (const auto& [joints, weights] : sets) {
      const Vec4d indices = joints.at(vertex);
      const Vec4 shares(total == 0 ? Vec4d(0) : weights.at(vertex) / total);
      for (int i = 0; i < 4; ++i) {
        influences.push_back({shares[i] == 0 ? 0 : checkedIndex(indices[i], jointCount, "joint"), shares[i]});
      }
    }
  }
  return influences;
}

size_t lineCount(size_t indexCount, Mode mode) {
  if (mode == Mode::Lines) return indexCount / 2;
  return mode == Mode::LineLoop ? indexCount : indexCount - 1;
}

}  // namespace

Primitive readPrimitive(const Document& document, const JsonField& primitive, const MorphAndSkin& deformation,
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
    mesh.triangles = assembleTriangles(indices, attributes.hasDecodedFaces() ? Mode::Triangles : mode);
    indices = keepUsedVertices(mesh.triangles, attributes.vertexCount());
  } else if (mode != Mode::Points) {
    dropped["lines"] += lineCount(indices.size(), mode);
    return {};
  }

  const VertexReader reader{attributes, itemsOf(primitive, "targets"), std::move(indices)};
  mesh.positions = reader.read<Vec3>("POSITION");
  mesh.normals = reader.read<Vec3>("NORMAL");
  mesh.uvs = {reader.read<Vec2>("TEXCOORD_0", deformation.morphWeights),
              reader.read<Vec2>("TEXCOORD_1", deformation.morphWeights)};
  mesh.colors = reader.read<Vec4>("COLOR_0", deformation.morphWeights, 3);
  for (Vec3& normal : mesh.normals) {
    if (glm::length(normal) > 0) normal = glm::normalize(normal);
  }
  Primitive read{std::move(mesh)};
  for (const JsonField& target : reader.targets) {
    read.targets.push_back({readOffsets(document, reader, target, "POSITION")});
    if (!read.mesh.normals.empty()) read.targets.back().normals = readOffsets(document, reader, target, "NORMAL");
  }
  if (deformation.joints > 0) read.influences = readInfluences(document, reader, deformation.joints);
  return read;
}

}  // namespace terrazzo::gltf
