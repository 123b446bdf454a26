#include "terrazzo/render/light/occlusion_volume.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/finite.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/sphere_directions.h"

namespace terrazzo {
namespace {

constexpr int kMostCells = 32;  // along a side
constexpr size_t kSweeps = 32;

// One value for each cell of a volume.
struct Grid {
  glm::ivec3 size;
  std::vector<float> values = std::vector<float>(static_cast<size_t>(size.x) * size.y * size.z);

  glm::ivec3 strides() const { return {1, size.x, size.x * size.y}; }

  // Shares an amount among the eight cells around a place.
  void spread(const Vec3& place, float amount) {
    const Vec3 inside = glm::clamp(place, Vec3(0), Vec3(size) - 1.001F);
    const glm::ivec3 first(inside);
    for (int corner = 0; corner < 8; ++corner) {
      const glm::ivec3 cell = first + glm::ivec3(corner & 1, corner >> 1 & 1, corner >> 2);
      const Vec3 shares = 1.0F - glm::abs(inside - Vec3(cell));
      values[cell.x + size.x * (cell.y + size.y * cell.z)] += amount * shares.x * shares.y * shares.z;
    }
  }
};

// A cell's opacity is the area of the meshes in it, over that of its side.
void addOpacity(const Instance& instance, const OcclusionVolume& volume, Grid& opacity) {
  constexpr size_t kMostFaces = 20'000;  // of a finer mesh, every so many stand for the rest
  const Mesh& mesh = std::get<Mesh>(*instance.model);
  const size_t stride = mesh.size() / kMostFaces + 1;
  const float alpha = instance.opacity * (mesh.material.alphaMode == AlphaMode::Blend ? mesh.material.baseColor.a : 1);
  for (size_t face = 0; face < mesh.size(); face += stride) {
    Mat3 corners;
    for (int k = 0; k < 3; ++k) {
      const Vec3d corner = transformPoint(instance.worldFromModel, mesh.positions[mesh.triangles[face][k]]);
      corners[k] = (corner - volume.origin) / volume.cellSize;
    }
    const Vec3 first = corners[1] - corners[0];
    const Vec3 second = corners[2] - corners[0];
    const float area = glm::length(glm::cross(first, second)) / 2;
    if (!std::isnormal(area)) continue;
    // The samples of the parallelogram that fall outside the triangle are mirrored into it.
    const glm::ivec2 counts = glm::ivec2(glm::length(first), glm::length(second)) + 1;
    for (int i = 0; i < counts.x * counts.y; ++i) {
      Vec2 shares = (Vec2(i % counts.x, i / counts.x) + 1.0F / 3) / Vec2(counts);
      if (shares.x + shares.y > 1) shares = 1.0F - shares;
      opacity.spread(corners[0] + shares.x * first + shares.y * second,
                     alpha * area * static_cast<float>(stride) / static_cast<float>(counts.x * counts.y));
    }
  }
}

// Returns how much of a direction is blocked from each cell. Each slice across it takes that from the one beyond.
Grid sweep(const Grid& opacity, const Vec3& direction) {
  const Vec3 lengths = glm::abs(direction);
  const int axis = lengths.x > std::max(lengths.y, lengths.z) ? 0 : lengths.y > lengths.z ? 1 : 2;
  const int across = axis == 0 ? 1 : 0;
  const int down = axis == 2 ? 1 : 2;
  const glm::ivec3 strides = opacity.strides();
  const glm::ivec3 steps = strides * (2 * glm::ivec3(glm::greaterThan(direction, Vec3(0))) - 1);
  const Vec3 shares = lengths / lengths[axis];
  Grid blocked{opacity.size};
  std::vector<float> beyond(opacity.values.size());  // the same, with each cell's own opacity
  for (int slice = 1; slice + 1 < opacity.size[axis]; ++slice) {
    const int start = (direction[axis] > 0 ? opacity.size[axis] - 1 - slice : slice) * strides[axis];
    for (int row = 1; row + 1 < opacity.size[down]; ++row) {
      for (int column = 1; column + 1 < opacity.size[across]; ++column) {
        const int cell = start + row * strides[down] + column * strides[across];
        const float* next = &beyond[cell + steps[axis]];
        const float value =
            glm::mix(glm::mix(next[0], next[steps[across]], shares[across]),
                     glm::mix(next[steps[down]], next[steps[down] + steps[across]], shares[across]), shares[down]);
        blocked.values[cell] = value;
        beyond[cell] = glm::mix(value, 1.0F, std::min(opacity.values[cell], 1.0F));
      }
    }
  }
  return blocked;
}

// A mesh occludes out to about its own width.
double occlusionRangeOf(const Box& box) {
  constexpr double kShareOfWidth = 0.9;
  constexpr double kLeastShareOfLength = 0.15;
  std::array<double, 3> sides{box.size().x, box.size().y, box.size().z};
  std::ranges::sort(sides);
  return std::max(kShareOfWidth * sides[1], kLeastShareOfLength * sides[2]);
}

}  // namespace

OcclusionVolume::OcclusionVolume(const MeshGroup& meshes) {
  const double range = occlusionRangeOf(meshes.box);
  const Vec3d sides = meshes.box.size() + 2 * range;
  cellSize = std::max({sides.x, sides.y, sides.z}) / (kMostCells - 1);
  size = glm::min(glm::ivec3(sides / cellSize) + 2, kMostCells);
  origin = meshes.box.center() - Vec3d(size - 1) * (cellSize / 2);

  Grid opacity{size};
  for (const Instance& instance : meshes.instances) addOpacity(instance, *this, opacity);
  std::vector<std::vector<float>> blocked(kSweeps);
  // The directions come in opposite pairs, so that they have no bias.
  const auto directionOf = [](size_t index) {
    return Vec3(sphereDirection(index / 2, kSweeps)) * (index % 2 == 0 ? 1.0F : -1.0F);
  };
  parallelTasks(kSweeps, [&](size_t index, int) { blocked[index] = sweep(opacity, directionOf(index)).values; });

  cells.resize(opacity.values.size());
  for (size_t index = 0; index < kSweeps; ++index) {
    // These are the first two terms of the clamped cosine.
    const Vec4 weights = Vec4(2.0F * directionOf(index), 1) / float{kSweeps};
    for (size_t cell = 0; cell < cells.size(); ++cell) cells[cell] += weights * blocked[index][cell];
  }
  for (size_t cell = 0; cell < cells.size(); ++cell) {
    const Vec3d place = origin + cellSize * Vec3d(glm::ivec3(static_cast<int>(cell)) / opacity.strides() % size);
    const double away = glm::distance(place, glm::clamp(place, meshes.box.min, meshes.box.max)) / range;
    cells[cell] *= static_cast<float>(1 - glm::smoothstep(0.3, 1.0, away));
  }
}

}  // namespace terrazzo
