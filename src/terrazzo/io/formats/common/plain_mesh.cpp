#include "terrazzo/io/formats/common/plain_mesh.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/common/polygon.h"
#include "terrazzo/model/edit/undrawable.h"

namespace terrazzo {
namespace {

// Several programs write an alpha that they never set, and nobody saves a model to be invisible.
void ignoreUnsetAlpha(std::span<Vec4> colors, std::vector<std::string>& warnings) {
  if (colors.empty() || std::ranges::any_of(colors, [](const Vec4& color) { return color.a != 0; })) return;
  for (Vec4& color : colors) color.a = 1;
  warnings.emplace_back("an alpha of all zeros is ignored");
}

}  // namespace

Vec3d chooseOrigin(std::span<const Vec3d> positions) {
  // A model this many times its own size from the origin has lost two of a float's seven digits.
  constexpr double kFarAway = 100;
  Box box;
  for (const Vec3d& position : positions) {
    if (std::isfinite(glm::length(position))) box.add(position);
  }
  return !box.empty() && glm::length(box.center()) > kFarAway * glm::length(box.size()) ? box.center() : Vec3d(0);
}

void addPolygon(std::span<const double> corners, const std::vector<Vec3>& positions, std::vector<Triangle>& triangles) {
  for (const double corner : corners) {
    if (!(corner >= 0 && corner < positions.size() && corner == std::floor(corner))) {
      throw Error(fmt::format("a face uses vertex {:.15g}, but there are only {}", corner, positions.size()));
    }
  }
  if (corners.size() == 3) triangles.emplace_back(corners[0], corners[1], corners[2]);
  if (corners.size() <= 3) return;
  std::vector<Vec3d> outline;
  for (const double corner : corners) outline.emplace_back(positions[static_cast<size_t>(corner)]);
  for (const Triangle& cut : triangulatePolygon(outline)) {
    triangles.emplace_back(corners[cut.x], corners[cut.y], corners[cut.z]);
  }
}

Asset plainMeshAsset(Mesh mesh, size_t degenerateFaces, std::vector<std::string> warnings) {
  std::vector<Vec4>& colors = mesh.colors.empty() ? mesh.faceColors : mesh.colors;
  ignoreUnsetAlpha(colors, warnings);
  const bool seeThrough = std::ranges::any_of(colors, [](const Vec4& color) { return color.a < 1; });
  mesh.material = {.shading = colors.empty() ? Shading::Lit : Shading::Stored,
                   .alphaMode = seeThrough ? AlphaMode::Blend : AlphaMode::Opaque,
                   .twoSided = true};
  Asset asset{.parts = {{.model = share(std::move(mesh))}}, .warnings = std::move(warnings)};
  if (degenerateFaces > 0) asset.dropped["faces with fewer than three corners"] = degenerateFaces;
  return asset;
}

Asset pointAsset(Mesh vertices, std::vector<std::string> warnings) {
  ignoreUnsetAlpha(vertices.colors, warnings);
  PointCloud cloud{std::move(vertices.positions), std::move(vertices.colors), std::move(vertices.normals)};
  Asset asset{.warnings = std::move(warnings)};
  dropUndrawable(cloud, asset.dropped);
  asset.parts.push_back({.model = share(std::move(cloud))});
  return asset;
}

}  // namespace terrazzo
