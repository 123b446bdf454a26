// Pieces, holes, simplification and unwrapping.
#include <gtest/gtest.h>

#include <numbers>
#include <random>

#include "support/mesh_measures.h"
#include "terrazzo/core/error.h"
#include "terrazzo/geometry/borders.h"
#include "terrazzo/geometry/holes.h"
#include "terrazzo/geometry/pieces.h"
#include "terrazzo/geometry/simplify.h"
#include "terrazzo/geometry/triangles.h"
#include "terrazzo/geometry/uv_atlas.h"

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

// Turns a profile of radii and heights about the Z axis. It faces outwards where it rises, and +Z where it narrows.
Mesh lathed(int rings, const std::function<Vec2d(double along)>& profile) {
  constexpr uint32_t kAround = 80;
  Mesh mesh;
  for (int ring = 0; ring <= rings; ++ring) {
    const Vec2d place = profile(static_cast<double>(ring) / rings);
    for (uint32_t step = 0; step < kAround; ++step) {
      const double angle = 2 * std::numbers::pi * step / kAround;
      const uint32_t own = ring * kAround + step;
      const uint32_t next = ring * kAround + (step + 1) % kAround;
      mesh.positions.emplace_back(place.x * std::cos(angle), place.x * std::sin(angle), place.y);
      if (ring < rings)
        mesh.triangles.insert(mesh.triangles.end(),
                              {{own, next, next + kAround}, {own, next + kAround, own + kAround}});
    }
  }
  return mesh;
}

// Of a unit ball, between two latitudes in radians.
Mesh beltOfBall(double south, double north) {
  return lathed(40, [=](double along) {
    const double latitude = glm::mix(south, north, along);
    return Vec2d(std::cos(latitude), std::sin(latitude));
  });
}

TEST(Holes, AWindingHoleInAPlaneGetsEvenFacesThatAreNotFlipped) {
  // A comb, whose border of about 400 edges is far from convex.
  Mesh mesh = squaresWhere(60, [](uint32_t x, uint32_t y) {
    return x < 5 || x >= 55 || y < 5 + x % 3 || y >= 55 || (y >= 20 && x / 5 % 3 == 0);
  });
  for (const Vec3& position : mesh.positions) mesh.colors.emplace_back(position / 60.0F, 1);
  const size_t before = mesh.size();
  EXPECT_EQ(fillHoles(mesh), 1);
  EXPECT_EQ(openEdgesOf(mesh), 240);
  EXPECT_NEAR(MeshMeasures(mesh).area, 3600, 0.01);
  EXPECT_NEAR(mesh.size(), 2 * 3600, 0.2 * 2 * 3600);
  for (size_t face = before; face < mesh.size(); ++face) {
    const double area = areaNormal(cornersOf(mesh, face)).z / 2;
    ASSERT_GT(area, 0.05);
    ASSERT_LT(area, 2);
  }
  for (size_t vertex = 0; vertex < mesh.positions.size(); ++vertex)
    ASSERT_LT(glm::distance(Vec3(mesh.colors[vertex]), mesh.positions[vertex] / 60.0F), 1e-3);
}

TEST(Holes, APatchContinuesTheCurveOfABall) {
  // Flat caps would lie 0.12 and 0.04 inside it.
  Mesh mesh = beltOfBall(-1.07, 1.3);
  Mesh limited = mesh;
  EXPECT_EQ(fillHoles(mesh), 2);
  EXPECT_TRUE(isClosedManifold(mesh));
  for (const Vec3& position : mesh.positions) ASSERT_NEAR(glm::length(position), 1, 0.03);
  EXPECT_EQ(fillHoles(limited, 0.6), 1);
  EXPECT_NEAR(MeshMeasures(limited).bounds.min.z, -std::sin(1.07), 1e-6);
}

TEST(Holes, AnUndersideIsFlat) {
  Mesh mesh = beltOfBall(0, 1.4);
  EXPECT_EQ(fillHoles(mesh), 2);
  EXPECT_TRUE(isClosedManifold(mesh));
  EXPECT_GT(MeshMeasures(mesh).bounds.min.z, -0.12);
  EXPECT_NEAR(MeshMeasures(mesh).volume, 2 * std::numbers::pi / 3, 0.3);
}

TEST(Holes, ALiningThatWasSeenThroughAHoleGoes) {
  // The profile comes down the inside of a ball to the lip of a hole, and goes up the outside.
  Mesh mesh = lathed(120, [](double along) {
    const double latitude = -1.3 + std::abs(3.24 * along - 0.54);
    return Vec2d(std::cos(latitude), std::sin(latitude)) * (along < 0.16 ? 0.99 : 1);
  });
  dropInnerFaces(mesh);
  separateSheets(mesh);
  dropSmallPieces(mesh, 0.1);
  EXPECT_EQ(fillHoles(mesh), 2);
  EXPECT_NEAR(MeshMeasures(mesh).area, 4 * std::numbers::pi, 0.15);
  for (const Vec3& position : mesh.positions) ASSERT_NEAR(glm::length(position), 1, 0.06);
}

TEST(Holes, TheRimOfAGroundOrOfHalfARoomStaysOpen) {
  // A tall post stands on the ground, and its top is open.
  Mesh ground =
      lathed(40, [](double along) { return Vec2d(std::max(1.0, 3 - 4 * along), std::max(0.0, 12 * along - 6)); });
  Mesh room = beltOfBall(0, 1.4);
  room.turnFacesOver();
  for (Mesh* mesh : {&ground, &room}) {
    EXPECT_EQ(fillHoles(*mesh), 1);
    const std::vector<BorderLoop> borders = borderLoops(*mesh);
    ASSERT_EQ(borders.size(), 1);
    EXPECT_EQ(mesh->positions[borders[0][0]].z, 0);
  }
}

TEST(Holes, AnyRaggedBallBecomesAClosedManifold) {
  std::minstd_rand random;
  for (const uint32_t percent : {5, 15, 25}) {
    Mesh mesh = beltOfBall(-1.4, 1.4);
    std::erase_if(mesh.triangles, [&](const Triangle&) { return random() % 100 < percent; });
    separateSheets(mesh);
    dropSmallPieces(mesh, 0.5);
    fillHoles(mesh);
    EXPECT_TRUE(isClosedManifold(mesh)) << percent;
    EXPECT_NEAR(MeshMeasures(mesh).area, 4 * std::numbers::pi, 0.6) << percent;
  }
}

TEST(Borders, SheetsThatCollapsedOntoOneAnotherComeApart) {
  // A thin tube, whose edges collapse across it.
  Mesh tube = lathed(100, [](double along) { return Vec2d(0.2 + 0.19 * std::cos(40 * along), 20 * along); });
  fillSmallHoles(tube, 80);
  for (const size_t faces : {150, 100, 60}) {
    Mesh mesh = simplified(tube, faces);
    separateSheets(mesh);
    EXPECT_TRUE(isClosedManifold(mesh)) << faces;
    EXPECT_LE(mesh.size(), faces);
  }
  // Two tetrahedra share an edge, in every order of their faces.
  Mesh pair{{{0, 0, 0}, {0, 0, 1}, {1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}},
            {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}, {0, 4, 1}, {0, 1, 5}, {0, 5, 4}, {1, 4, 5}}};
  std::minstd_rand random;
  for (int order = 0; order < 20; ++order) {
    std::ranges::shuffle(pair.triangles, random);
    Mesh mesh = pair;
    separateSheets(mesh);
    EXPECT_TRUE(isClosedManifold(mesh));
    EXPECT_EQ(mesh.positions.size(), 8);
  }
}

TEST(UvAtlas, NoTexelServesTwoPlaces) {
  constexpr int kSide = 256;
  // A ramp of three turns lies beside a large floor, so that one chart could take all of it.
  Mesh ramp = squaresWhere(60, [](uint32_t x, uint32_t) { return x < 2 || x > 3; });
  for (Vec3& place : ramp.positions) {
    if (place.x < 3)
      place = Vec3((1 + place.x) * Vec2(std::cos(place.y * 0.3F), std::sin(place.y * 0.3F)), 0.1 * place.y);
  }
  for (const Mesh& mesh : {ramp, beltOfBall(-1.4, 1.4)}) {
    const UvAtlas atlas = unwrap(mesh, kSide);
    const Mesh unwrapped = withAtlas(mesh, atlas);
    EXPECT_NEAR(MeshMeasures(unwrapped).area, MeshMeasures(mesh).area, 1e-6);
    EXPECT_GT(MeshMeasures(mesh).area / std::pow(atlas.texel * kSide, 2), 0.45);
    // Each face claims the four texels that a lookup at its corners and its centroid would read.
    std::map<std::pair<int, int>, Vec3> places;
    for (const Triangle& face : unwrapped.triangles) {
      for (const Vec3& weights : {Vec3(1, 0, 0), Vec3(0, 1, 0), Vec3(0, 0, 1), Vec3(1.0F / 3)}) {
        const auto& uvs = unwrapped.uvs[0];
        const Vec2 at = glm::mat3x2(uvs[face.x], uvs[face.y], uvs[face.z]) * weights * float{kSide};
        const auto& positions = unwrapped.positions;
        const Vec3 place = Mat3(positions[face.x], positions[face.y], positions[face.z]) * weights;
        ASSERT_EQ(glm::clamp(at, 1.0F, kSide - 1.0F), at);
        for (const Vec2& step : {Vec2(-0.5, -0.5), Vec2(0.5, -0.5), Vec2(-0.5, 0.5), Vec2(0.5, 0.5)}) {
          const glm::ivec2 texel(at + step);
          ASSERT_LT(glm::distance(places.try_emplace({texel.x, texel.y}, place).first->second, place),
                    5.2 * atlas.texel);
        }
      }
    }
  }
}

TEST(UvAtlas, TooManyChartsAreRefused) {
  const Mesh scraps = squaresWhere(60, [](uint32_t x, uint32_t y) { return x % 2 == 0 && y % 2 == 0; });
  EXPECT_THROW(unwrap(scraps, 64), Error);
  EXPECT_EQ(unwrap(scraps, 256).charts.size(), 900);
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
