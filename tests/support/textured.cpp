#include "support/textured.h"

#include <random>

namespace terrazzo::test {

std::shared_ptr<const TexelLayout> layoutOver(const Mesh& mesh, double spacing) {
  std::vector<TexelGrid> grids;
  grids.reserve(mesh.size());
  for (const Triangle& face : mesh.triangles) {
    grids.push_back(TexelGrid::over({mesh.positions[face.x], mesh.positions[face.y], mesh.positions[face.z]}, spacing));
  }
  return std::make_shared<const TexelLayout>(mesh.positions, mesh.triangles, grids);
}

Vec3d centerOfTexel(const TexelLayout& layout, size_t face, int column, int row) {
  const TexelGrid& grid = layout.grids()[face];
  const Mat3d places({grid.placeOfCorner(0), 1}, {grid.placeOfCorner(1), 1}, {grid.placeOfCorner(2), 1});
  const auto [a, b, c] = layout.cornersOf(face);
  return Mat3d(a, b, c) * (glm::inverse(places) * Vec3d(column + 0.5, row + 0.5, 1));
}

Mesh texturedWith(const Mesh& mesh, double spacing, const std::function<Vec3(const Vec3d&)>& colorAt) {
  const ShTexture texture = ShTexture::blank(layoutOver(mesh, spacing), 0);
  for (size_t face = 0; face < mesh.size(); ++face) {
    texture.layout->forEachTexel(face, [&](uint32_t texel, int column, int row) {
      texture.setCoefficient(texel, 0, dcFromColor(colorAt(centerOfTexel(*texture.layout, face, column, row))));
    });
  }
  return meshOf(std::make_shared<const ShTexture>(texture));
}

Mesh randomlyTextured(const Mesh& mesh, double spacing, int degree, uint32_t seed) {
  const ShTexture texture = ShTexture::blank(layoutOver(mesh, spacing), degree);
  std::mt19937 random(seed);
  for (size_t i = 0; i < texture.layout->texelCount() * texture.halvesPerTexel(); ++i) {
    const float size = i % texture.coefficients() == 0 ? 0.7F : 0.08F;
    texture.halves[i] = halfOf(size * (static_cast<float>(random() % 2001) / 1000 - 1));
  }
  return meshOf(std::make_shared<const ShTexture>(texture));
}

}  // namespace terrazzo::test
