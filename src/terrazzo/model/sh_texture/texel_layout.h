// Numbers the texels of a mesh, and says which texels to sample just beyond each triangle's edges.
#pragma once

#include <limits>
#include <span>
#include <vector>

#include "terrazzo/core/pager.h"
#include "terrazzo/model/mesh.h"
#include "terrazzo/model/sh_texture/texel_grid.h"

namespace terrazzo {

// Texels are numbered by face, then row, then column. A face's lattice is its grid with a border of one point all
// around. A lattice point is a texel, a blend of texels if it is just outside the triangle, or kNothing. So adjacency
// is resolved once, and sampling needs no special case at edges.
class TexelLayout {
 public:
  static constexpr int32_t kNothing = std::numeric_limits<int32_t>::min();
  static constexpr size_t kMaxTexels = 500'000'000;

  // A blend weights three texels by inverse distance: the face's own nearest texel, and those of up to two faces across
  // the edge or around the corner.
  struct Blend {
    static constexpr int kWhole = 255;

    std::array<uint32_t, 3> texels;
    std::array<uint8_t, 3> shares;  // they add up to kWhole
    uint8_t creased;                // a bit per texel, set if its face is at over 15 degrees to this one

    bool isCreased(int source) const { return (creased >> source & 1) != 0; }
  };

  struct Face {
    int32_t firstPoint;
    float columns;
    float rows;
    float apexShare;
  };

  // Neighbours are found by position. Throws Error for a grid or a vertex that is not valid, or too many texels.
  TexelLayout(std::vector<Vec3> positions, std::vector<Triangle> triangles, std::vector<TexelGrid> grids,
              const Pager& pager = {});

  // The mesh that the layout was made for.
  const std::vector<Vec3>& positions() const { return positions_; }
  const std::vector<Triangle>& triangles() const { return triangles_; }
  std::array<Vec3, 3> cornersOf(size_t face) const {
    return {positions_[triangles_[face].x], positions_[triangles_[face].y], positions_[triangles_[face].z]};
  }

  const std::vector<TexelGrid>& grids() const { return grids_; }
  size_t texelCount() const { return firstTexels_.back(); }
  uint32_t firstTexelOf(size_t face) const { return firstTexels_[face]; }  // also of the face after the last

  // Returns a texel's number, or ~n for blends()[n], or kNothing. The column and the row are from -1 to the grid's
  // count.
  int32_t pointAt(size_t face, int column, int row) const { return points_[indexOf(face, column, row)]; }

  const std::vector<Face>& faces() const { return faces_; }
  std::span<const int32_t> points() const { return points_; }
  std::span<const Blend> blends() const { return blends_; }

  // Calls visit(texel, column, row).
  template <class Visit>
  void forEachTexel(size_t face, const Visit& visit) const {
    uint32_t texel = firstTexels_[face];
    for (int row = 0; row < grids_[face].rows; ++row) {
      const glm::ivec2 ends = grids_[face].columnsOf(row);
      for (int column = ends.x; column <= ends.y; ++column) visit(texel++, column, row);
    }
  }

 private:
  class Stitcher;

  size_t indexOf(size_t face, int column, int row) const {
    return faces_[face].firstPoint + static_cast<size_t>(row + 1) * (grids_[face].columns + 2) + (column + 1);
  }

  std::vector<Vec3> positions_;
  std::vector<Triangle> triangles_;
  std::vector<TexelGrid> grids_;
  std::vector<uint32_t> firstTexels_;
  std::vector<Face> faces_;
  SharedArray<int32_t> points_;
  SharedArray<Blend> blends_;
};

}  // namespace terrazzo
