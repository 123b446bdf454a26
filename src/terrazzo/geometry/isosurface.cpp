#include "terrazzo/geometry/isosurface.h"

#include "terrazzo/core/parallel.h"
#include "terrazzo/geometry/disjoint_sets.h"

namespace terrazzo {
namespace {

// An edge of a cell is numbered 8 * axis + its low corner, which leaves some numbers unused.
constexpr int kEdgeNumbers = 24;
constexpr int kMostSheets = 4;

// The sheets of the surface in a cell, for one combination of inside and outside corners.
struct CellCase {
  struct Crossing {
    int from;
    int to;
    int sheet;
  };
  std::vector<Crossing> crossings;
  std::array<uint8_t, kEdgeNumbers> sheetOfEdge{};
  int sheets = 0;
};

// The crossed edges of a face are of one sheet. Where all four are crossed, the surface cuts off the outside corners,
// so that thin things hold together.
DisjointSets sheetsOf(int inside) {
  DisjointSets sheets(kEdgeNumbers);
  for (int axis = 0; axis < 3; ++axis) {
    const int u = (axis + 1) % 3;
    const int v = (axis + 2) % 3;
    for (const int base : {0, 1 << axis}) {
      const std::array corners{base, base | 1 << u, base | 1 << u | 1 << v, base | 1 << v};
      const std::array edges{8 * u + corners[0], 8 * v + corners[1], 8 * u + corners[3], 8 * v + corners[0]};
      const auto isInside = [&](int step) { return (inside >> corners[step % 4] & 1) != 0; };
      for (int leaving = 0; leaving < 4; ++leaving) {
        if (!isInside(leaving) || isInside(leaving + 1)) continue;
        int entering = leaving + 1;
        while (!isInside(entering + 1)) ++entering;
        sheets.join(edges[leaving], edges[entering % 4]);
      }
    }
  }
  return sheets;
}

std::array<CellCase, 256> makeCellCases() {
  std::array<CellCase, 256> cases;
  for (int inside = 0; inside < 256; ++inside) {
    DisjointSets sheets = sheetsOf(inside);
    CellCase& own = cases[inside];
    for (int edge = 0; edge < kEdgeNumbers; ++edge) {
      const int from = edge % 8;
      const int to = from | 1 << edge / 8;
      if ((inside >> from & 1) == (inside >> to & 1)) continue;
      const int first = static_cast<int>(sheets.rootOf(edge));
      own.sheetOfEdge[edge] = first == edge ? own.sheets++ : own.sheetOfEdge[first];
      own.crossings.push_back({from, to, own.sheetOfEdge[edge]});
    }
  }
  return cases;
}

class Extraction {
 public:
  explicit Extraction(const DistanceVolume& volume) : volume_(volume), patches_(volume.blocks.size()) {}

  Mesh run() {
    parallelTasks(patches_.size(), [&](size_t block, int) { addVertices(block); });
    for (Patch& patch : patches_) {
      patch.firstVertex = mesh_.positions.size();
      mesh_.positions.insert(mesh_.positions.end(), patch.positions.begin(), patch.positions.end());
      mesh_.colors.insert(mesh_.colors.end(), patch.colors.begin(), patch.colors.end());
    }
    parallelTasks(patches_.size(), [&](size_t block, int) { addFaces(block); });
    for (const Patch& patch : patches_) {
      mesh_.triangles.insert(mesh_.triangles.end(), patch.triangles.begin(), patch.triangles.end());
    }
    return std::move(mesh_);
  }

 private:
  static constexpr int kSide = DistanceVolume::kSide;

  // The part of the mesh that one block adds. A cell has the number of its lowest voxel.
  struct Patch {
    std::array<uint8_t, DistanceVolume::kVoxels> inside{};  // 0 for a cell without vertices
    std::array<uint16_t, DistanceVolume::kVoxels> firstOfCell{};
    uint32_t firstVertex = 0;
    std::vector<Vec3> positions;
    std::vector<Vec4> colors;
    std::vector<Triangle> triangles;
  };

  // A block and the seven on its high sides.
  struct Blocks {
    std::array<std::optional<uint32_t>, 8> numbers;

    // The block of a voxel that may lie one beyond the first block, and its number there.
    std::pair<std::optional<uint32_t>, int> find(const Cell& voxel) const {
      const Cell beyond = voxel / kSide;
      return {numbers[beyond.x + 2 * beyond.y + 4 * beyond.z], DistanceVolume::numberOf(voxel - beyond * kSide)};
    }
  };

  Blocks blocksFrom(size_t block) const {
    Blocks blocks;
    for (int k = 0; k < 8; ++k) blocks.numbers[k] = volume_.index.find(volume_.index.cells()[block] + cubeCorner(k));
    return blocks;
  }

  void addVertices(size_t block) {
    constexpr int kWide = kSide + 1;
    const auto placeOf = [](const Cell& voxel) { return (voxel.z * kWide + voxel.y) * kWide + voxel.x; };
    const Blocks blocks = blocksFrom(block);
    std::array<float, kWide * kWide * kWide> distances;  // NaN where unknown
    for (int place = 0; place < std::ssize(distances); ++place) {
      const auto [owner, number] = blocks.find({place % kWide, place / kWide % kWide, place / (kWide * kWide)});
      const Vec2 sum = owner ? volume_.blocks[*owner].distances[number] : Vec2(0);
      distances[place] = sum.y > 0 ? sum.x / sum.y : std::numeric_limits<float>::quiet_NaN();
    }
    for (int cell = 0; cell < DistanceVolume::kVoxels; ++cell) {
      const int first = placeOf(DistanceVolume::voxelOf(cell));
      std::array<float, 8> corners;
      int inside = 0;
      int outside = 0;
#pragma GCC unroll 8
      for (int k = 0; k < 8; ++k) {
        corners[k] = distances[first + placeOf(cubeCorner(k))];
        inside |= (corners[k] < 0) << k;
        outside |= (corners[k] >= 0) << k;
      }
      if (inside != 0 && outside != 0 && (inside | outside) == 255) addCell(blocks, cell, inside, corners);
    }
  }

  void addCell(const Blocks& blocks, int cell, int inside, const std::array<float, 8>& distances) {
    const Cell voxel = DistanceVolume::voxelOf(cell);
    const auto colorAt = [&](int corner) {
      const auto [owner, number] = blocks.find(voxel + cubeCorner(corner));
      return volume_.blocks[*owner].colors[number];
    };
    const CellCase& own = cases_[inside];
    std::array<Vec4, kMostSheets> places{};
    std::array<Vec4, kMostSheets> colors{};
    int sheetsWithReadings = 0;
    for (const auto [from, to, sheet] : own.crossings) {
      const float along = distances[from] / (distances[from] - distances[to]);
      places[sheet] += Vec4(glm::mix(Vec3(cubeCorner(from)), Vec3(cubeCorner(to)), along), 1);
      colors[sheet] += glm::mix(colorAt(from), colorAt(to), along);
      sheetsWithReadings |= (colorAt(distances[from] < 0 ? to : from).a > 0) << sheet;
    }
    // Without a reading just outside, this is only the back or the rim of what the views guessed to be solid.
    if (sheetsWithReadings != (1 << own.sheets) - 1) return;

    const uint32_t block = *blocks.numbers[0];
    Patch& patch = patches_[block];
    patch.inside[cell] = inside;
    patch.firstOfCell[cell] = patch.positions.size();
    for (int sheet = 0; sheet < own.sheets; ++sheet) {
      const Vec3 corner(volume_.index.cells()[block] * kSide + voxel);
      patch.positions.push_back(corner + Vec3(places[sheet]) / places[sheet].w);
      patch.colors.emplace_back(glm::min(Vec3(colors[sheet]) / (255 * colors[sheet].a), 1.0F), 1);
    }
  }

  // A cell makes the quads of the three edges that end at its highest corner.
  void addFaces(size_t block) {
    const Blocks blocks = blocksFrom(block);
    for (int cell = 0; cell < DistanceVolume::kVoxels; ++cell) {
      const int inside = patches_[block].inside[cell];
      for (int axis = 0; axis < 3 && inside != 0; ++axis) {
        const bool startsInside = (inside >> (7 ^ 1 << axis) & 1) != 0;
        if (startsInside != (inside >> 7 != 0)) addQuad(blocks, DistanceVolume::voxelOf(cell), axis, startsInside);
      }
    }
  }

  void addQuad(const Blocks& blocks, const Cell& first, int axis, bool facesAlongAxis) {
    const int u = 1 << (axis + 1) % 3;
    const int v = 1 << (axis + 2) % 3;
    const std::array around{0, u, u | v, v};
    std::array<uint32_t, 4> quad{};
    for (int k = 0; k < 4; ++k) {
      const auto [owner, cell] = blocks.find(first + cubeCorner(around[k]));
      if (!owner || patches_[*owner].inside[cell] == 0) return;
      const Patch& patch = patches_[*owner];
      const int edge = 8 * axis + ((u | v) ^ around[k]);
      quad[k] = patch.firstVertex + patch.firstOfCell[cell] + cases_[patch.inside[cell]].sheetOfEdge[edge];
    }
    if (!facesAlongAxis) std::swap(quad[1], quad[3]);
    const auto diagonal = [&](int k) { return glm::distance(mesh_.positions[quad[k]], mesh_.positions[quad[k + 2]]); };
    if (diagonal(1) < diagonal(0)) std::ranges::rotate(quad, quad.begin() + 1);
    std::vector<Triangle>& triangles = patches_[*blocks.numbers[0]].triangles;
    triangles.emplace_back(quad[0], quad[1], quad[2]);
    triangles.emplace_back(quad[0], quad[2], quad[3]);
  }

  const std::array<CellCase, 256> cases_ = makeCellCases();
  const DistanceVolume& volume_;
  std::vector<Patch> patches_;
  Mesh mesh_;
};

}  // namespace

Mesh extractIsosurface(const DistanceVolume& volume) { return Extraction(volume).run(); }

}  // namespace terrazzo
