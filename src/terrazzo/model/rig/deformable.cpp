#include "terrazzo/model/rig/deformable.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

constexpr size_t kVerticesPerTask = 4096;

using Affine = glm::mat4x3;

void morph(std::span<const Deformable::Offset> offsets, float weight, size_t begin, size_t end,
           std::span<Vec3> values) {
  auto offset = std::ranges::lower_bound(offsets, begin, {}, &Deformable::Offset::vertex);
  for (; offset != offsets.end() && offset->vertex < end; ++offset) values[offset->vertex] += weight * offset->by;
}

// Returns nothing if no joint influences the vertex.
std::optional<Affine> blend(std::span<const Deformable::Influence> influences, std::span<const Affine> joints) {
  std::optional<Affine> sum;
  for (const auto& [joint, weight] : influences) {
    if (weight != 0) sum = sum.value_or(Affine(0)) + weight * joints[joint];
  }
  return sum;
}

void deformVertices(const Deformable& deformable, std::span<const double> morphWeights, std::span<const Affine> joints,
                    std::span<Vec3> positions, std::span<Vec3> normals) {
  parallelRanges(positions.size(), kVerticesPerTask, [&](size_t begin, size_t end) {
    for (size_t target = 0; target < std::min(deformable.targets.size(), morphWeights.size()); ++target) {
      const auto weight = static_cast<float>(morphWeights[target]);
      if (weight == 0) continue;
      morph(deformable.targets[target].positions, weight, begin, end, positions);
      morph(deformable.targets[target].normals, weight, begin, end, normals);
    }
    const size_t each = deformable.influences.size() / positions.size();
    for (size_t vertex = begin; vertex < end; ++vertex) {
      const auto matrix = blend(std::span(deformable.influences).subspan(vertex * each, each), joints);
      if (matrix) positions[vertex] = *matrix * Vec4(positions[vertex], 1);
      if (normals.empty()) continue;
      const Vec3d normal = matrix ? normalMatrix(Mat3(*matrix)) * Vec3d(normals[vertex]) : Vec3d(normals[vertex]);
      const double length = glm::length(normal);
      normals[vertex] = std::isnormal(length) ? normal / length : Vec3d(0);
    }
  });
}

}  // namespace

Model deformed(const Deformable& deformable, std::span<const double> morphWeights,
               std::span<const Mat4d> modelFromBind) {
  const std::vector<Affine> joints(modelFromBind.begin(), modelFromBind.end());
  Model model = *deformable.bind;
  std::visit(
      [&](auto& kind) {
        if constexpr (requires { kind.normals; }) {
          deformVertices(deformable, morphWeights, joints, kind.positions, kind.normals);
        }
      },
      model);
  return model;
}

}  // namespace terrazzo
