// Pieces, holes and simplification.
#include <gtest/gtest.h>

#include <random>

#include "support/mesh_measures.h"
#include "terrazzo/geometry/borders.h"
#include "terrazzo/geometry/pieces.h"
#include "terrazzo/geometry/simplify.h"

namespace terrazzo::test {
namespace {

// Unit squares in the plane z = 0, which face +Z.
Mesh squaresWhere(uint32_t side, const std::function<bool(uint32_t x, uint32_t y)>& isThere) {
  Mesh mesh;
  for (uint32_t y = 0; y <= side; ++y) {
    for (uint32_t x = 0; x <= side; ++x) {
      const auto first = static_cast<uint32_t>(mesh.positions.size());
      mesh.positions.emplace_back(x, y, 0);
      if (x == side || y == side || !isThere(x, y)) continue;
      mesh.triangles.emplace_back(first, first + 1, first + side + 2);
      mesh.triangles.emplace_back(first, first + side + 2, first + side + 1);
    }
  }
  return mesh;
}

TEST(Pieces, SmallOnesGoUnlessACameraStandsInThem) {
  // Strips of 60, 10 and 10 squares.
  const Mesh strips = squaresWhere(10, [](uint32_t x, uint32_t) { return x != 6 && x != 8; });
  Mesh mesh = strips;
  EXPECT_EQ(dropSmallPieces(mesh, 0.16), 0);
  EXPECT_EQ(dropSmallPieces(mesh, 0.17), 2);
  EXPECT_EQ(mesh.positions.size(), 7 * 11);
  mesh = strips;
  EXPECT_EQ(dropSmallPieces(mesh, 0.17, std::vector{Vec3d(9.5, 5, 0)}), 1);
  EXPECT_EQ(MeshMeasures(mesh).area, 70);
  EXPECT_EQ(MeshMeasures(mesh).bounds.max.x, 10);
}

TEST(Borders, OnlySmallHolesAreFilled) {
  Mesh mesh =
      squaresWhere(10, [](uint32_t x, uint32_t y) { return !(x == 1 && y == 1) && !(x / 3 == 2 && y / 3 == 2); });
  fillSmallHoles(mesh, 8);
  EXPECT_EQ(MeshMeasures(mesh).facing, Vec3d(0, 0, 91));
  EXPECT_EQ(openEdgesOf(mesh), 40 + 12);
}

TEST(Simplify, KeepsTheOutlineAndAHole) {
  const Mesh mesh = simplified(squaresWhere(30, [](uint32_t x, uint32_t y) { return x / 10 != 1 || y / 10 != 1; }), 40);
  EXPECT_LE(mesh.size(), 40);
  EXPECT_EQ(MeshMeasures(mesh).bounds.size(), Vec3d(30, 30, 0));
  EXPECT_NEAR(MeshMeasures(mesh).facing.z, 800, 1e-3);
}

TEST(Simplify, ReachesTheCountOnARaggedMesh) {
  std::minstd_rand random;
  const Mesh ragged = squaresWhere(60, [&](uint32_t, uint32_t) { return random() % 100 < 70; });
  for (const size_t faces : {1000, 100}) {
    const size_t reached = simplified(ragged, faces).size();
    EXPECT_LE(reached, faces);
    EXPECT_GE(reached, 0.9 * faces);
  }
}

TEST(Simplify, NeverLeavesNothing) {
  const Mesh octahedron{{{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}},
                        {{0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}, {1, 0, 5}, {2, 1, 5}, {3, 2, 5}, {0, 3, 5}}};
  const size_t faces = simplified(octahedron, 1).size();
  EXPECT_GE(faces, 1);
  EXPECT_LE(faces, 4);
}

TEST(Simplify, AveragesColors) {
  Mesh stripes = squaresWhere(31, [](uint32_t, uint32_t) { return true; });
  for (const Vec3& position : stripes.positions) stripes.colors.emplace_back(static_cast<int>(position.x) % 2, 0, 0, 1);
  const Mesh mesh = simplified(stripes, 4);
  ASSERT_FALSE(mesh.colors.empty());
  for (const Vec4& color : mesh.colors) EXPECT_NEAR(color.r, 0.5, 0.2);
}

}  // namespace
}  // namespace terrazzo::test
