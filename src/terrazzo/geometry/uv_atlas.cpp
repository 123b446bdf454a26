// A chart grows from a large face over the neighbours that turn about the same way, and is projected onto a plane.
#include "terrazzo/geometry/uv_atlas.h"

#include <fmt/format.h>

#include <numbers>
#include <numeric>
#include <queue>
#include <unordered_map>

#include "terrazzo/core/error.h"
#include "terrazzo/geometry/cell_index.h"
#include "terrazzo/geometry/triangles.h"
#include "terrazzo/model/sh_texture/atlas_packing.h"
#include "terrazzo/model/vertex_fans.h"

namespace terrazzo {
namespace {

constexpr double kLeastChartCosine = 0.55;  // so a texel is stretched to under twice its width
constexpr double kAxisCosine = 0.75;        // of the faces about a seed that have a say in its chart's plane
constexpr double kChartRadius = 0.15;       // of the root of the whole area; larger charts pack badly
constexpr double kUsualAtlasFill = 0.5;     // to guess a texel's width before packing
constexpr int kChartTurns = 24;
constexpr int kScaleHalvings = 9;

// A face in the frame of its chart, whose plane is z = 0. It is counter-clockwise there.
struct ChartFace {
  Corners corners;
  Box bounds = boxAround(corners);

  // Whether an edge has all of `other` at least `gap` outside it, seen along z. Touching counts as a gap of 0.
  bool keepsClearOf(const ChartFace& other, double gap) const {
    constexpr double kTouching = 1e-9;
    for (size_t k = 0; k < 3; ++k) {
      const Vec2d edge = corners[(k + 1) % 3] - corners[k];
      const double least = glm::length(edge) * (gap - kTouching * glm::length(edge));
      const auto isOutside = [&](const Vec3d& point) {
        return glm::dot(Vec2d(edge.y, -edge.x), Vec2d(point - corners[k])) >= least;
      };
      if (std::ranges::all_of(other.corners, isOutside)) return true;
    }
    return false;
  }
};

// The faces of one chart in a grid. A chart that winds like a ramp would otherwise cover itself.
class ChartCover {
 public:
  // Faces at different heights must be `clearance` apart, so that they share no texel.
  ChartCover(double cell, double clearance) : cell_(cell), clearance_(std::min(clearance, cell)) {}

  // Returns false, and adds nothing, if the face clashes with one that is there.
  bool add(const ChartFace& face) {
    const Cell low = cellAt((face.bounds.min - clearance_ / 2) / cell_);
    const Cell high = cellAt((face.bounds.max + clearance_ / 2) / cell_);
    std::vector<uint32_t> cells;
    for (int y = low.y; y <= high.y; ++y) {
      for (int x = low.x; x <= high.x; ++x) cells.push_back(index_.add({x, y, 0}));
    }
    members_.resize(index_.size());
    for (const uint32_t cell : cells) {
      if (std::ranges::any_of(members_[cell], [&](uint32_t other) { return clash(face, faces_[other]); })) return false;
    }
    for (const uint32_t cell : cells) members_[cell].push_back(faces_.size());
    faces_.push_back(face);
    return true;
  }

 private:
  bool clash(const ChartFace& first, const ChartFace& second) const {
    const double step = std::max(first.bounds.min.z - second.bounds.max.z, second.bounds.min.z - first.bounds.max.z);
    const double gap = step > clearance_ / kLeastChartCosine ? clearance_ : 0;
    return !first.keepsClearOf(second, gap) && !second.keepsClearOf(first, gap);
  }

  double cell_;
  double clearance_;
  CellIndex index_;
  std::vector<std::vector<uint32_t>> members_;
  std::vector<ChartFace> faces_;
};

// Turns a chart so that its bounding box is least, is wider than high, and starts at the origin.
void layDown(std::span<const uint32_t> chart, std::span<FlatFace> faces) {
  const auto turned = [](const Vec2d& point, const Vec2d& axis) {
    return Vec2d(glm::dot(point, axis), axis.x * point.y - axis.y * point.x);
  };
  Vec2d bestAxis(1, 0);
  Vec2d origin(0);
  double least = kInfinity;
  for (int step = 0; step < kChartTurns; ++step) {
    const double angle = std::numbers::pi * step / kChartTurns;
    const Vec2d axis(std::cos(angle), std::sin(angle));
    Box box;
    for (const uint32_t face : chart) {
      for (const Vec2d& corner : faces[face]) box.add(Vec3d(turned(corner, axis), 0));
    }
    const Vec3d size = box.size();
    const double cost = size.x * size.y * (size.y > size.x ? 2 : 1);
    if (cost >= least) continue;
    least = cost;
    bestAxis = axis;
    origin = box.min;
  }
  for (const uint32_t face : chart) {
    for (Vec2d& corner : faces[face]) corner = turned(corner, bestAxis) - origin;
  }
}

class ChartGrower {
 public:
  ChartGrower(const Mesh& mesh, int side) : mesh_(mesh), side_(side), fans_(mesh), isTaken_(mesh.size()) {
    for (size_t face = 0; face < mesh.size(); ++face)
      area_ += glm::length(normals_.emplace_back(areaNormal(cornersOf(mesh, face)))) / 2;
  }

  double area() const { return area_; }

  // Each chart is at the origin, in the mesh's units.
  UvAtlas charts() {
    UvAtlas flat{.side = side_, .faces = std::vector<FlatFace>(mesh_.size())};
    std::vector<uint32_t> seeds(mesh_.size());
    std::iota(seeds.begin(), seeds.end(), 0);
    std::ranges::stable_sort(seeds, std::greater(), [&](uint32_t face) { return glm::length(normals_[face]); });
    for (const uint32_t seed : seeds) {
      if (!isTaken_[seed]) layDown(flat.charts.emplace_back(grow(seed, flat.faces)), flat.faces);
    }
    return flat;
  }

 private:
  bool isWithin(double cosine, uint32_t face, const Vec3d& axis) const {
    return glm::dot(normals_[face], axis) >= cosine * glm::length(normals_[face]);
  }

  Vec3d axisAbout(uint32_t seed) const {
    const Vec3d own = unitOrZero(normals_[seed]);
    if (own == Vec3d(0)) return {0, 0, 1};
    Vec3d sum(0);
    for (int k = 0; k < 3; ++k) {
      for (const VertexFans::IncidentFace& incident : fans_.about(mesh_.triangles[seed][k])) {
        if (!isTaken_[incident.face] && isWithin(kAxisCosine, incident.face, own)) sum += normals_[incident.face];
      }
    }
    return glm::normalize(sum);
  }

  std::vector<uint32_t> grow(uint32_t seed, std::span<FlatFace> faces) {
    const Vec3d axis = axisAbout(seed);
    const Vec3d right = anyPerpendicular(axis);
    const Vec3d up = glm::cross(axis, right);
    const Vec3d center = centroidOf(cornersOf(mesh_, seed));
    ChartCover cover(2 * std::sqrt(area_ / static_cast<double>(mesh_.size())),
                     kGutterTexels * std::sqrt(area_ / kUsualAtlasFill) / side_);
    std::vector<uint32_t> chart;
    using Candidate = std::pair<double, uint32_t>;  // a distance from the seed, and a face
    std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> waiting;
    for (waiting.emplace(0, seed); !waiting.empty();) {
      const uint32_t face = waiting.top().second;
      waiting.pop();
      if (isTaken_[face]) continue;
      Corners placed = cornersOf(mesh_, face);
      for (Vec3d& corner : placed) corner = (corner - center) * Mat3d(right, up, axis);
      if (!cover.add({placed})) continue;
      faces[face] = {placed[0], placed[1], placed[2]};
      isTaken_[face] = true;
      chart.push_back(face);
      const Triangle& corners = mesh_.triangles[face];
      for (int k = 0; k < 3; ++k) {
        for (const VertexFans::IncidentFace& other : fans_.about(corners[k])) {
          if (other.previous != corners[(k + 1) % 3] || isTaken_[other.face]) continue;
          const double distance = glm::distance(centroidOf(cornersOf(mesh_, other.face)), center);
          if (distance < kChartRadius * std::sqrt(area_) && isWithin(kLeastChartCosine, other.face, axis))
            waiting.emplace(distance, other.face);
        }
      }
    }
    return chart;
  }

  const Mesh& mesh_;
  int side_;
  VertexFans fans_;
  std::vector<Vec3d> normals_;
  double area_ = 0;
  std::vector<bool> isTaken_;
};

// Returns the faces in texels, or nothing if the charts do not fit with texels of this width.
std::optional<std::vector<FlatFace>> packedFaces(const UvAtlas& flat, double texel) {
  std::vector<FlatFace> faces = flat.faces;
  std::vector<std::vector<glm::ivec2>> outlines;
  for (const std::vector<uint32_t>& chart : flat.charts) {
    std::vector<glm::ivec2>& rows = outlines.emplace_back();
    for (const uint32_t face : chart) {
      for (Vec2d& corner : faces[face]) {
        corner = corner / texel + kGutterTexels;
        if (std::max(corner.x, corner.y) + kGutterTexels > flat.side) return {};
      }
      forEachRowNear(faces[face], [&](int row, int first, int last) {
        if (row >= std::ssize(rows)) rows.resize(row + 1, {flat.side, 0});
        rows[row] = {std::min(rows[row].x, first), std::max(rows[row].y, last)};
      });
    }
  }
  std::vector<uint32_t> order(outlines.size());
  std::iota(order.begin(), order.end(), 0);
  const AtlasPacking packing =
      packCharts(std::vector<Chart>(outlines.begin(), outlines.end()), std::move(order), flat.side, PageWidth::Full);
  if (packing.pageSizes.size() > 1) return {};
  for (size_t chart = 0; chart < flat.charts.size(); ++chart) {
    const AtlasPacking::Slot& slot = packing.slots[chart];
    for (const uint32_t face : flat.charts[chart]) {
      for (Vec2d& corner : faces[face]) corner = Vec2d(slot.origin) + 0.5 + Vec2d(slot.step) * (corner - 0.5);
    }
  }
  return faces;
}

}  // namespace

UvAtlas unwrap(const Mesh& mesh, int side) {
  constexpr double kCoarsest = 16;  // times the texel of an atlas without gaps
  ChartGrower grower(mesh, side);
  if (!(grower.area() > 0)) throw Error("has no area to put a texture on");
  UvAtlas atlas = grower.charts();
  double tooFine = std::sqrt(kLeastChartCosine * grower.area()) / side;
  atlas.texel = kCoarsest * tooFine;
  auto faces = packedFaces(atlas, atlas.texel);
  if (!faces) {
    throw Error(
        fmt::format("its {} charts do not fit a texture of {} texels a side; ask for a larger one, or fewer faces",
                    atlas.charts.size(), side));
  }
  for (int step = 0; step < kScaleHalvings; ++step) {
    const double texel = std::sqrt(tooFine * atlas.texel);
    auto finer = packedFaces(atlas, texel);
    (finer ? atlas.texel : tooFine) = texel;
    if (finer) faces = std::move(finer);
  }
  atlas.faces = std::move(*faces);
  return atlas;
}

Mesh withAtlas(const Mesh& mesh, const UvAtlas& atlas) {
  Mesh result;
  for (const std::vector<uint32_t>& chart : atlas.charts) {
    std::unordered_map<uint32_t, uint32_t> copies;
    for (const uint32_t face : chart) {
      Triangle& corners = result.triangles.emplace_back();
      for (int k = 0; k < 3; ++k) {
        const auto [entry, isNew] = copies.try_emplace(mesh.triangles[face][k], result.positions.size());
        corners[k] = entry->second;
        if (!isNew) continue;
        result.positions.push_back(mesh.positions[entry->first]);
        result.uvs[0].emplace_back(atlas.faces[face][k] / static_cast<double>(atlas.side));
      }
    }
  }
  return result;
}

}  // namespace terrazzo
