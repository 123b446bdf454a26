#include "terrazzo/render/cpu/mesh/triangle_setup.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "terrazzo/model/sh_texture/sh_texture.h"
#include "terrazzo/render/prepared/pixel.h"

namespace terrazzo::cpu {
namespace {

Mat3d cornersOf(const Mesh& mesh, size_t index, const Mat4d& matrix) {
  const Triangle vertices = mesh.triangles[index];
  return {transformPoint(matrix, mesh.positions[vertices.x]), transformPoint(matrix, mesh.positions[vertices.y]),
          transformPoint(matrix, mesh.positions[vertices.z])};
}

Vec3d fromOrigin(const Vec3d& function, const Rectangle& blocks) {
  return {function.x, function.y, function.z + kBlockSide * (function.x * blocks.left + function.y * blocks.top)};
}

Plane planeOf(const Vec3d& function) {
  return {static_cast<float>(function.x), static_cast<float>(function.y), static_cast<float>(function.z)};
}

// It clamps in the image's pixels, since a constant bound of 0 would be compiled as a branch. NaN gives the first
// block.
int blockAt(double pixelInBin, int first, int last) {
  const double pixel = std::min<double>(last, std::max<double>(first, pixelInBin + first));
  return static_cast<int>(static_cast<unsigned>(static_cast<int>(pixel) - first) / kBlockSide);
}

Rectangle blocksUnder(const Mat3d& corners, const Rectangle& bin) {
  const Vec2d a = Vec2d(corners[0]) * (1 / corners[0].z);
  const Vec2d b = Vec2d(corners[1]) * (1 / corners[1].z);
  const Vec2d c = Vec2d(corners[2]) * (1 / corners[2].z);
  constexpr double kClearOfSamples = 0.12;  // a pixel has none this near its border
  const Vec2d low = glm::min(glm::min(a, b), c) + kClearOfSamples;
  const Vec2d high = glm::max(glm::max(a, b), c) - kClearOfSamples;
  return {blockAt(low.x, bin.left, bin.right), blockAt(low.y, bin.top, bin.bottom),
          blockAt(high.x, bin.left, bin.right), blockAt(high.y, bin.top, bin.bottom)};
}

double flatSideScale(const Vec3d& edge) {
  constexpr double kFarthestSide = 1e4;  // pixels; keeps an edge in the camera's plane finite
  return 1 / (std::abs(edge.x) + std::abs(edge.y) + std::abs(edge.z) * (1 / kFarthestSide));
}

double curvedSideScale(const Vec3d& edge, const BinLens& tables) {
  constexpr double kLargestValue = 100;  // whose rounding stays under kSideTolerance
  return kLargestValue / (glm::length(edge) * tables.longestRay());
}

void setDepthRange(double least, double most, BinTriangle& triangle) {
  const float near = triangle.draw->placement.nearPlane;
  triangle.cutByNearPlane = !(least > near);
  triangle.bounds = {1 / std::max(static_cast<float>(least), near), 1 / std::max(static_cast<float>(most), near)};
}

// Returns the point at which the edge functions are evaluated for a sample, including the coverage nudge.
Vec3d samplePoint(const BinRays* rays, int block, int lane, int sample) {
  const Vec2d place(kSampleX[sample] + kCoverageNudgeX, kSampleY[sample] + kCoverageNudgeY);
  if (rays == nullptr) {
    const int column = block % kBlocksAcross * kBlockSide + lane % kBlockSide;
    const int row = block / kBlocksAcross * kBlockSide + lane / kBlockSide;
    return {place + Vec2d(column, row), 1};
  }
  const auto own = [&](const Vec3Lanes& lanes) { return Vec3d(lanes[0][lane], lanes[1][lane], lanes[2][lane]); };
  const BinRays::Block& at = rays->blocks[block];
  return own(at.center) + own(at.steps[0]) * (place.x - 0.5) + own(at.steps[1]) * (place.y - 0.5);
}

// Turns attribute values at the corners into plane equations.
class Interpolator {
 public:
  Interpolator(const BinTriangle& triangle, Plane* planes)
      : vertices_(triangle.draw->mesh->triangles[triangle.index]), planes_(planes) {
    for (int k = 0; k < 3; ++k) weights_[k] = fromOrigin(triangle.edges[k], triangle.blocks) * triangle.inverseVolume;
  }

  // Returns zeros if the mesh lacks the attribute.
  template <int kSize>
  std::array<glm::vec<kSize, double>, 3> atCorners(const std::vector<glm::vec<kSize, float>>& values) const {
    if (values.empty()) return {};
    return {values[vertices_.x], values[vertices_.y], values[vertices_.z]};
  }

  template <int kSize>
  void setVarying(int first, const std::array<glm::vec<kSize, double>, 3>& corners) const {
    for (int i = 0; i < kSize; ++i) {
      planes_[first + i] = planeOf(weights_ * Vec3d(corners[0][i], corners[1][i], corners[2][i]));
    }
  }

  template <int kSize>
  void setConstant(int first, const glm::vec<kSize, double>& value) const {
    const Vec3d nearness = weights_[0] + weights_[1] + weights_[2];
    for (int i = 0; i < kSize; ++i) planes_[first + i] = planeOf(nearness * value[i]);
  }

 private:
  Triangle vertices_;
  Plane* planes_;
  Mat3d weights_;
};

Vec3d unitOrZero(const Vec3d& vector) {
  const double length = glm::length(vector);
  return length > 0 ? vector * (1 / length) : Vec3d(0);
}

// Sets up the normal, and the tangents if there is a normal map, for the side that the camera sees.
void setUpFrame(const BinTriangle& triangle, const Interpolator& interpolator) {
  const MeshDraw& draw = *triangle.draw;
  const Mesh& mesh = *draw.mesh;
  const double side = triangle.front ? 1 : -1;
  auto normals = interpolator.atCorners(mesh.normals);
  const bool smooth = glm::dot(normals[0], normals[0]) + glm::dot(normals[1], normals[1]) > 0;
  if (smooth) {
    for (Vec3d& normal : normals) normal = draw.normalFromModel * normal * side;
    interpolator.setVarying(AttributeLayout::kNormal, normals);
    if (draw.attributes.textureAxes == AttributeLayout::kAbsent) return;
  }

  const Mat3d corners = cornersOf(mesh, triangle.index, draw.cameraFromModel);
  const Vec3d side1 = corners[1] - corners[0];
  const Vec3d side2 = corners[2] - corners[0];
  if (!smooth) {
    const Vec3d flat = unitOrZero(glm::cross(side1, side2));
    interpolator.setConstant(AttributeLayout::kNormal, triangle.front != draw.mirrored ? flat : -flat);
  }
  if (draw.attributes.textureAxes == AttributeLayout::kAbsent) return;
  const auto uvs = interpolator.atCorners(mesh.uvs[mesh.material.normalTexture.uvSet]);
  const Vec2d uv1 = uvs[1] - uvs[0];
  const Vec2d uv2 = uvs[2] - uvs[0];
  const double area = (uv1.x * uv2.y - uv2.x * uv1.y) * side;
  interpolator.setConstant(draw.attributes.textureAxes, unitOrZero((side1 * uv2.y - side2 * uv1.y) * area));
  interpolator.setConstant(draw.attributes.textureAxes + 3, unitOrZero((side2 * uv1.x - side1 * uv2.x) * area));
}

void setUpShTexture(const BinTriangle& triangle, const Interpolator& interpolator) {
  const MeshDraw& draw = *triangle.draw;
  interpolator.setVarying(draw.attributes.uvs[0], texelPlaces(*draw.mesh, triangle.index));
  if (draw.attributes.shSight == AttributeLayout::kAbsent) return;
  const Vec3d ahead(0, 0, 1);
  const Mat3d sights =
      texturedFromCurrent(*draw.mesh, triangle.index) * draw.shFromCamera *
      (draw.parallel ? Mat3d(ahead, ahead, ahead) : cornersOf(*draw.mesh, triangle.index, draw.cameraFromModel));
  interpolator.setVarying(draw.attributes.shSight, std::array{sights[0], sights[1], sights[2]});
}

}  // namespace

Box clippedScreenBounds(const MeshDraw& draw, size_t index) {
  const Mat3d corners = cornersOf(*draw.mesh, index, draw.screenFromModel);
  const double near = draw.placement.nearPlane;
  constexpr double kFarOutside = 1e9;
  Box box;
  const auto add = [&](const Vec3d& point, double depth, double tolerance) {
    for (const double step : {-tolerance, tolerance})
      box.add(glm::clamp(point / depth + step, -kFarOutside, kFarOutside));
  };
  for (int k = 0; k < 3; ++k) {
    const Vec3d from = corners[k];
    const Vec3d to = corners[(k + 1) % 3];
    if (from.z > near) add(from, from.z, 1);
    if ((from.z > near) == (to.z > near)) continue;
    const double tolerance = 1 + 1e-15 * (glm::length(from) + glm::length(to)) / near;
    add(glm::mix(from, to, (near - from.z) / (to.z - from.z)), near, tolerance);
  }
  return box;
}

[[gnu::flatten]] void placeTriangles(const Draws& draws, std::span<const Entry> entries, const Rectangle& bin,
                                     PlacedTriangle* placed) {
  const std::span<PlacedTriangle> all(placed, entries.size());
  const bool curved = draws.view.curved;
  for (size_t i = 0; i < all.size(); ++i) {
    all[i].draw = &draws.meshes.drawOf(entries[i].slot);
    all[i].index = static_cast<uint32_t>(draws.meshes.packedIndexOf(entries[i].slot));
    __builtin_prefetch(&all[i].draw->mesh->triangles[all[i].index]);
  }
  for (const PlacedTriangle& own : all) {
    const Mesh& mesh = *own.draw->mesh;
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k) __builtin_prefetch(&mesh.positions[mesh.triangles[own.index][k]]);
  }
  const Vec2d origin = curved ? Vec2d(0) : Vec2d(bin.left, bin.top);
  for (PlacedTriangle& own : all) {
    const Mat3d corners = cornersOf(*own.draw->mesh, own.index, own.draw->screenFromModel);
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k) own.corners[k] = {Vec2d(corners[k]) - origin * corners[k].z, corners[k].z};
  }
  for (PlacedTriangle& own : all) {
    own.blocks = !curved && std::min({own.corners[0].z, own.corners[1].z, own.corners[2].z}) > 0
                     ? blocksUnder(own.corners, bin)
                     : Rectangle{0, 0, (bin.width() - 1) / kBlockSide, (bin.height() - 1) / kBlockSide};
  }
}

[[gnu::flatten]] bool setUpTriangle(const Draws& draws, const PlacedTriangle& placed, BinTriangle& triangle) {
  const MeshDraw& draw = *placed.draw;
  const bool curved = draws.view.curved;
  Mat3d corners = placed.corners;
  const Vec3d firstEdge = glm::cross(corners[1], corners[2]);
  const double volume = glm::dot(corners[0], firstEdge);
  triangle.front = (volume < 0) != draw.mirrored;
  if (!std::isnormal(volume) || !(triangle.front || draw.mesh->material.twoSided)) return false;

  const double inwards = std::copysign(1.0, volume);
  triangle.draw = &draw;
  triangle.index = placed.index;
  triangle.parallel = draw.parallel;
  triangle.blocks = placed.blocks;
  triangle.edges = {firstEdge * inwards, glm::cross(corners[2], corners[0]) * inwards,
                    glm::cross(corners[0], corners[1]) * inwards};
  triangle.inverseVolume = inwards / volume;
  triangle.firstAttribute = -1;
  Mat3d weights;
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    const Vec3d edge = fromOrigin(triangle.edges[k], triangle.blocks);
    const double scale = curved ? curvedSideScale(edge, draws.binLens) : flatSideScale(edge);
    if (!std::isfinite(scale)) return false;  // two corners coincide, and the volume was only rounding
    triangle.sides[k] = planeOf(edge * scale);
    weights[k] = edge * triangle.inverseVolume;
  }
  const Vec3d nearness = weights[0] + weights[1] + weights[2];
  triangle.nearness = draw.parallel ? Plane{0, 0, 1} : planeOf(nearness);

  if (curved) {
    setDepthRange(1 / (glm::length(nearness) * draws.binLens.longestRay()), kInfinity, triangle);
    return true;
  }
  if (draw.parallel) corners = cornersOf(*draw.mesh, placed.index, draw.cameraFromModel);
  const Vec3d depths(corners[0].z, corners[1].z, corners[2].z);
  if (draw.parallel) triangle.depth = planeOf(weights * (depths - depths.x) + Vec3d(0, 0, depths.x));
  setDepthRange(std::min({depths.x, depths.y, depths.z}), std::max({depths.x, depths.y, depths.z}), triangle);
  return true;
}

uint64_t exactCoverage(const BinTriangle& triangle, const BinRays* rays, int block, uint64_t samples) {
  uint64_t covered = 0;
  for (; samples != 0; samples &= samples - 1) {
    const int bit = std::countr_zero(samples);
    const Vec3d point = samplePoint(rays, block, bit % kLanes, bit / kLanes);
    const bool inside =
        std::ranges::all_of(triangle.edges, [&](const Vec3d& edge) { return glm::dot(edge, point) > 0; });
    covered |= uint64_t{inside} << bit;
  }
  return covered;
}

[[gnu::flatten]] void setUpAttributes(const BinTriangle& triangle, bool withNormal, Plane* planes) {
  const Mesh& mesh = *triangle.draw->mesh;
  const AttributeLayout& layout = triangle.draw->attributes;
  const Interpolator interpolator(triangle, planes);
  if (withNormal) setUpFrame(triangle, interpolator);
  if (mesh.shTexture) return setUpShTexture(triangle, interpolator);
  if (!mesh.colors.empty()) {
    interpolator.setVarying(layout.color, interpolator.atCorners(mesh.colors));
  } else if (!mesh.faceColors.empty()) {
    interpolator.setConstant(layout.color, Vec4d(mesh.faceColors[triangle.index]));
  }
  for (size_t set = 0; set < layout.uvs.size(); ++set) {
    if (layout.uvs[set] == AttributeLayout::kAbsent) continue;
    interpolator.setVarying(layout.uvs[set], interpolator.atCorners(mesh.uvs[set]));
  }
}

}  // namespace terrazzo::cpu
