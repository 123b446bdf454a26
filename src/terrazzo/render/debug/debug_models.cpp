#include "terrazzo/render/debug/debug_models.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/color.h"
#include "terrazzo/core/spatial_order.h"
#include "terrazzo/model/anchors/decoder.h"
#include "terrazzo/model/sh_texture/front_colors.h"

namespace terrazzo {
namespace {

constexpr size_t kChunkSize = 256;

// Indices into cornersOf(). Each face is counter-clockwise from outside.
constexpr std::array<std::array<uint32_t, 4>, 6> kFaces{
    {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}}};

Vec4 plainColor(const Splats auto& splats, size_t splat) {
  return {glm::clamp(colorFromDc(splats.shOf(splat)[0]), 0.0F, 1.0F), 1};
}

PointCloud pointsOfKind(const PointCloud& cloud) { return cloud; }

PointCloud pointsOfKind(const Gaussians& gaussians) {
  PointCloud cloud{.positions = gaussians.positions};
  cloud.colors.reserve(gaussians.size());
  for (size_t i = 0; i < gaussians.size(); ++i) cloud.colors.push_back(plainColor(gaussians, i));
  return cloud;
}

PointCloud pointsOfKind(const TriangleSplats& splats) {
  PointCloud cloud;
  for (size_t i = 0; i < splats.size(); ++i) {
    cloud.positions.emplace_back(splats.centerOf(i));
    cloud.colors.push_back(plainColor(splats, i));
  }
  return cloud;
}

PointCloud pointsOfKind(const Anchors& anchors) {
  PointCloud cloud{.positions = anchors.positions};
  for (size_t i = 0; i < anchors.size(); ++i) cloud.colors.emplace_back(AnchorDecoder(anchors, i).colors()[0], 1);
  return cloud;
}

PointCloud pointsOfKind(const Mesh& mesh) {
  PointCloud cloud{.positions = mesh.positions};
  if (mesh.shTexture) {
    const std::vector<Vec4> faceColors = withFrontFaceColors(mesh).faceColors;
    cloud.colors.resize(cloud.size(), Vec4(1));
    for (size_t face = 0; face < mesh.size(); ++face) {
      for (int k = 0; k < 3; ++k) cloud.colors[mesh.triangles[face][k]] = faceColors[face];
    }
    return cloud;
  }
  cloud.colors.reserve(mesh.positions.size());
  for (size_t i = 0; i < mesh.positions.size(); ++i) {
    const Vec4 color = mesh.material.baseColor * (mesh.colors.empty() ? Vec4(1) : mesh.colors[i]);
    cloud.colors.emplace_back(Vec3(mesh.material.shading == Shading::Stored ? color : encodedColor(color)), 1);
  }
  return cloud;
}

template <class Kind>
std::vector<Box> chunksOf(const Kind& kind) {
  const std::vector<uint32_t> order = spatialOrder(kind.positions, kChunkSize);
  std::vector<Box> boxes((order.size() + kChunkSize - 1) / kChunkSize);
  for (size_t i = 0; i < order.size(); ++i) boxes[i / kChunkSize].add(kind.positions[order[i]]);
  return boxes;
}

std::vector<Box> chunksOf(const TriangleSplats& splats) { return chunksOf(pointsOfKind(splats)); }

std::vector<Box> chunksOf(const Mesh& mesh) {
  std::vector<Box> boxes((mesh.size() + kChunkSize - 1) / kChunkSize);
  for (size_t i = 0; i < mesh.size(); ++i) {
    for (int k = 0; k < 3; ++k) boxes[i / kChunkSize].add(mesh.positions[mesh.triangles[i][k]]);
  }
  return boxes;
}

Mesh emptyLines(const Vec3& color) {
  return {.material = {.shading = Shading::Stored,
                       .alphaMode = AlphaMode::Blend,
                       .twoSided = true,
                       .edgesOnly = true,
                       .baseColor = Vec4(color, 1)}};
}

// With a `reach` under 1, the edge opposite the first corner is left out.
void addLines(const std::array<Vec3, 3>& corners, float reach, Mesh& lines) {
  const auto first = static_cast<uint32_t>(lines.positions.size());
  lines.positions.insert(lines.positions.end(), corners.begin(), corners.end());
  lines.uvs[0].insert(lines.uvs[0].end(), {Vec2(0), Vec2(reach, 0), Vec2(0, reach)});
  lines.triangles.emplace_back(first, first + 1, first + 2);
}

}  // namespace

PointCloud pointsOf(const Model& model) {
  return std::visit([](const auto& kind) { return pointsOfKind(kind); }, model);
}

PointCloud pointIndicesOf(const Model& model) {
  constexpr float kDarkest = 0.15F;  // still shows on black
  PointCloud cloud = pointsOf(model);
  cloud.colors.resize(cloud.size());
  for (size_t i = 0; i < cloud.size(); ++i) {
    const float share = static_cast<float>(i) / static_cast<float>(cloud.size());
    cloud.colors[i] = Vec4(heatColor(glm::mix(kDarkest, 1.0F, share)), 1);
  }
  return cloud;
}

Mesh boxesOf(const Gaussians& gaussians) {
  Mesh mesh{.material = {.shading = Shading::Stored}};
  for (size_t i = 0; i < gaussians.size(); ++i) {
    const Mat3d axes = gaussians.axes(i);
    const auto first = static_cast<uint32_t>(mesh.positions.size());
    for (const Vec3d& corner : cornersOf({Vec3d(-1), Vec3d(1)})) {
      mesh.positions.emplace_back(Vec3d(gaussians.positions[i]) + axes * corner);
    }
    for (size_t face = 0; face < kFaces.size(); ++face) {
      const auto [a, b, c, d] = kFaces[face];
      mesh.triangles.insert(mesh.triangles.end(), {Triangle(a, b, c) + first, Triangle(a, c, d) + first});
      // A shade for each axis, so that a box's faces can be told apart.
      constexpr std::array kShades{1.0F, 0.85F, 0.7F};
      mesh.faceColors.insert(mesh.faceColors.end(), 2, Vec4(Vec3(plainColor(gaussians, i)) * kShades[face / 2], 1));
    }
  }
  return mesh;
}

Mesh chunkBoundsOf(const Model& model) {
  Mesh lines = emptyLines(Vec3(1, 0.8F, 0.2F));
  lines.material.twoSided = false;
  for (const Box& box : std::visit([](const auto& kind) { return chunksOf(kind); }, model)) {
    const auto corners = cornersOf(box);
    for (const auto [a, b, c, d] : kFaces) {
      addLines({corners[a], corners[b], corners[d]}, 0.5F, lines);
      addLines({corners[c], corners[d], corners[b]}, 0.5F, lines);
    }
  }
  return lines;
}

Mesh wireframeOf(const Mesh& mesh) {
  Mesh lines = emptyLines(Vec3(0.1F, 0.9F, 0.5F));
  for (const Triangle& triangle : mesh.triangles) {
    addLines({mesh.positions[triangle.x], mesh.positions[triangle.y], mesh.positions[triangle.z]}, 1, lines);
  }
  return lines;
}

Vec3 heatColor(float share) {
  static const std::array kStops{Vec3(0.05F, 0.05F, 0.35F), Vec3(0.45F, 0.1F, 0.55F), Vec3(0.85F, 0.2F, 0.25F),
                                 Vec3(1, 0.6F, 0.05F), Vec3(1, 1, 0.75F)};
  const float place = std::clamp(share, 0.0F, 1.0F) * (kStops.size() - 1);
  const size_t stop = std::min(static_cast<size_t>(place), kStops.size() - 2);
  return glm::mix(kStops[stop], kStops[stop + 1], place - static_cast<float>(stop));
}

}  // namespace terrazzo
