#include "terrazzo/model/sh_texture/texel_layout.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/model/vertex_fans.h"
#include "terrazzo/model/welded_mesh.h"

namespace terrazzo {
namespace {

constexpr size_t kLaidOutFacesPerTask = 256;

constexpr float kDistancePower = 0.9F;    // the paper's
constexpr float kCreaseCosine = 0.9659F;  // 15 degrees
constexpr float kBackCosine = -0.7F;      // a face that is turned farther is the other side of something thin
constexpr double kCornerReach = 1.5;      // texels
constexpr size_t kMostFacesPerFan = 32;   // the most faces searched around one vertex

// The first and the last point of a row that any place in the triangle interpolates from.
glm::ivec2 reachedColumns(const TexelGrid& grid, int row) {
  const Vec2d span = grid.spanAt(std::max(0.0, row - 0.5));
  const glm::ivec2 reached(std::floor(span.x - 0.5), std::ceil(span.y - 0.5));
  return glm::clamp(reached, -1, int{grid.columns});
}

size_t reachedCount(const TexelGrid& grid) {
  size_t count = 0;
  for (int row = -1; row <= grid.rows; ++row) count += reachedColumns(grid, row).y - reachedColumns(grid, row).x + 1;
  return count;
}

// NaN gives 0.
int stepsAlong(const Vec3& offset, const Vec3& step, int count) {
  const float steps = glm::dot(offset, step) / glm::dot(step, step);
  return steps > 0 ? static_cast<int>(std::min(steps, static_cast<float>(count - 1))) : 0;
}

}  // namespace

class TexelLayout::Stitcher {
  // Converts between grid coordinates and model space.
  struct GridFrame {
    Vec3 origin;
    Vec3 across;  // one column
    Vec3 up;      // one row
    Vec3 normal;

    GridFrame() = default;
    GridFrame(const std::array<Vec3, 3>& corners, const TexelGrid& grid) : origin(corners[grid.base]) {
      const Vec3 base = corners[(grid.base + 1) % 3] - origin;
      across = base / static_cast<float>(grid.columns);
      up = (corners[(grid.base + 2) % 3] - origin - static_cast<float>(grid.apexShare()) * base) /
           static_cast<float>(grid.rows);
      normal = unitOrZero(glm::cross(Vec3d(across), Vec3d(up)));
    }

    float texelArea() const { return glm::length(across) * glm::length(up); }
    Vec3 offsetOf(int column, int row) const {
      return across * (static_cast<float>(column) + 0.5F) + up * (static_cast<float>(row) + 0.5F);
    }
  };

 public:
  explicit Stitcher(const TexelLayout& layout)
      : layout_(layout), places_(byPlace(layout)), fans_(places_), frames_(places_.size()) {
    for (size_t face = 0; face < frames_.size(); ++face) frames_[face] = {layout.cornersOf(face), layout.grids_[face]};
  }

  Blend blendAt(uint32_t face, int column, int row) const {
    const GridFrame& frame = frames_[face];
    const Vec3 offset = frame.offsetOf(column, row);
    std::array<Source, 3> sources{nearestTexel(face, offset)};
    const float least = 0.05F * glm::length(frame.across) + std::numeric_limits<float>::min();
    const auto pullOf = [&](float distance) { return std::pow(least / std::max(distance, least), kDistancePower); };
    sources[0].pull = pullOf(sources[0].distance);
    forEachNeighbour(face, Vec2d(column, row) + 0.5, [&](uint32_t other) {
      const GridFrame& theirs = frames_[other];
      const float cosine = glm::dot(frame.normal, theirs.normal);
      if (other == face || cosine < kBackCosine || theirs.normal == Vec3(0)) return;
      Source source = nearestTexel(other, offset + (frame.origin - theirs.origin));
      if (source.texel == sources[1].texel || source.texel == sources[2].texel) return;
      // A small texel must not stand in for a large area, or it would learn that area's colour and show as a dot.
      source.pull = pullOf(source.distance) * std::min(1.0F, theirs.texelArea() / frame.texelArea());
      source.creased = cosine < kCreaseCosine;
      if (source.pull > sources[2].pull) sources[2] = source;
      if (sources[2].pull > sources[1].pull) std::swap(sources[1], sources[2]);
    });
    const float total = sources[0].pull + sources[1].pull + sources[2].pull;
    Blend blend{{sources[0].texel, sources[0].texel, sources[0].texel}, {Blend::kWhole, 0, 0}, 0};
    for (int k = 1; k < 3 && sources[k].pull > 0; ++k) {
      blend.texels[k] = sources[k].texel;
      blend.shares[k] = static_cast<uint8_t>(sources[k].pull / total * (Blend::kWhole - 1));
      blend.shares[0] -= blend.shares[k];
      blend.creased |= sources[k].creased ? 1 << k : 0;
    }
    return blend;
  }

 private:
  struct Source {
    uint32_t texel = ~0U;
    float distance = kInfinity;
    float pull = 0;
    bool creased = false;
  };

  static Mesh byPlace(const TexelLayout& layout) {
    WeldedMesh welded(layout.positions_, {});
    Mesh mesh{std::move(welded.positions), layout.triangles_};
    for (Triangle& face : mesh.triangles)
      face = {welded.placeOfVertex[face.x], welded.placeOfVertex[face.y], welded.placeOfVertex[face.z]};
    return mesh;
  }

  // In the point's own row, or in the longer one below it.
  Source nearestTexel(uint32_t face, const Vec3& offset) const {
    const GridFrame& frame = frames_[face];
    const TexelGrid& grid = layout_.grids_[face];
    const int ownColumn = stepsAlong(offset, frame.across, grid.columns);
    const int ownRow = stepsAlong(offset, frame.up, grid.rows);
    Source nearest{layout_.firstTexels_[face]};
    for (int row = std::max(0, ownRow - 1); row <= ownRow; ++row) {
      const glm::ivec2 ends = grid.columnsOf(row);
      const int column = std::clamp(ownColumn, ends.x, ends.y);
      const float distance = glm::distance(frame.offsetOf(column, row), offset);
      if (distance < nearest.distance) nearest = {static_cast<uint32_t>(layout_.pointAt(face, column, row)), distance};
    }
    return nearest;
  }

  // The faces around the corner that `place` is near, and those across each edge that it is beyond.
  template <class Visit>
  void forEachNeighbour(uint32_t face, const Vec2d& place, const Visit& visit) const {
    const TexelGrid& grid = layout_.grids_[face];
    const auto distanceTo = [&](int corner) { return glm::distance(place, grid.placeOfCorner(corner)); };
    const int nearest = std::ranges::min({0, 1, 2}, {}, distanceTo);
    for (int corner = 0; corner < 3; ++corner) {
      const Vec2d edge = grid.placeOfCorner((corner + 1) % 3) - grid.placeOfCorner(corner);
      const Vec2d offset = place - grid.placeOfCorner(corner);
      const bool isBeyond = edge.x * offset.y < edge.y * offset.x;
      const bool isNear = corner == nearest && distanceTo(corner) < kCornerReach;
      if (!isBeyond && !isNear) continue;
      const uint32_t end = places_.triangles[face][(corner + 1) % 3];
      const auto incidents = fans_.about(places_.triangles[face][corner]);
      for (const VertexFans::IncidentFace& incident : incidents.first(std::min(incidents.size(), kMostFacesPerFan))) {
        if (isNear || incident.next == end || incident.previous == end) visit(incident.face);
      }
    }
  }

  const TexelLayout& layout_;
  Mesh places_;
  VertexFans fans_;
  std::vector<GridFrame> frames_;
};

TexelLayout::TexelLayout(std::vector<Vec3> positions, std::vector<Triangle> triangles, std::vector<TexelGrid> grids,
                         const Pager& pager)
    : positions_(std::move(positions)), triangles_(std::move(triangles)), grids_(std::move(grids)), firstTexels_{0} {
  if (grids_.size() != triangles_.size()) throw Error("an SH texture needs one grid for each triangle");
  if (!allFinite<Vec3>(positions_)) {
    throw Error("a vertex of a mesh with an SH texture is not finite");
  }
  std::vector<size_t> firstBlends{0};
  size_t points = 0;
  for (size_t face = 0; face < grids_.size(); ++face) {
    const TexelGrid& grid = grids_[face];
    const Triangle& corners = triangles_[face];
    if (!grid.isValid() || std::max({corners.x, corners.y, corners.z}) >= positions_.size()) {
      throw Error(fmt::format("triangle {} of an SH texture is not valid", face));
    }
    faces_.push_back({static_cast<int32_t>(points), static_cast<float>(grid.columns), static_cast<float>(grid.rows),
                      static_cast<float>(grid.apexShare())});
    const size_t texels = grid.texelCount();
    points += static_cast<size_t>(grid.columns + 2) * (grid.rows + 2);
    if (firstTexels_.back() + texels > kMaxTexels || points > std::numeric_limits<int32_t>::max()) {
      throw Error(fmt::format("an SH texture is too large; it can have up to {} texels", kMaxTexels));
    }
    firstTexels_.push_back(firstTexels_.back() + texels);
    firstBlends.push_back(firstBlends.back() + reachedCount(grid) - texels);
  }
  points_ = pager.allocate<int32_t>(points);
  blends_ = pager.allocate<Blend>(firstBlends.back());
  parallelRanges(grids_.size(), kLaidOutFacesPerTask, [&](size_t begin, size_t end) {
    pager.keepToCap();
    for (size_t face = begin; face < end; ++face) {
      std::fill(&points_[indexOf(face, -1, -1)], &points_[indexOf(face, grids_[face].columns, grids_[face].rows)] + 1,
                kNothing);
      forEachTexel(face, [&](uint32_t texel, int column, int row) {
        points_[indexOf(face, column, row)] = static_cast<int32_t>(texel);
      });
    }
  });
  const Stitcher stitcher(*this);
  parallelRanges(grids_.size(), kLaidOutFacesPerTask, [&](size_t begin, size_t end) {
    pager.keepToCap();
    for (size_t face = begin; face < end; ++face) {
      size_t blend = firstBlends[face];
      for (int row = -1; row <= grids_[face].rows; ++row) {
        const glm::ivec2 ends = reachedColumns(grids_[face], row);
        for (int column = ends.x; column <= ends.y; ++column) {
          int32_t& point = points_[indexOf(face, column, row)];
          if (point != kNothing) continue;
          blends_[blend] = stitcher.blendAt(face, column, row);
          point = ~static_cast<int32_t>(blend++);
        }
      }
    }
  });
}

}  // namespace terrazzo
