#include "terrazzo/io/formats/common/polygon.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <numbers>
#include <random>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

// Fails unless every triangle faces along `normal`, so that overlaps cannot cancel.
void expectTiling(const std::vector<Vec3d>& outline, const Vec3d& normal, double area) {
  const std::vector<Triangle> triangles = triangulatePolygon(outline);
  ASSERT_EQ(triangles.size(), outline.size() - 2);
  double sum = 0;
  for (const Triangle& triangle : triangles) {
    const Vec3d first = outline.at(triangle.x);
    const double piece =
        glm::dot(normal, glm::cross(outline.at(triangle.y) - first, outline.at(triangle.z) - first)) / 2;
    EXPECT_GE(piece, -1e-9);
    sum += piece;
  }
  EXPECT_NEAR(sum, area, 1e-9);
}

std::vector<Vec3d> star(size_t corners, const std::function<double(size_t)>& radius) {
  std::vector<Vec3d> outline;
  for (size_t i = 0; i < corners; ++i) {
    const double angle = 2 * std::numbers::pi * i / corners;
    outline.push_back(radius(i) * Vec3d(std::cos(angle), std::sin(angle), 0));
  }
  return outline;
}

TEST(Polygon, ConvexIsAFan) {
  const std::vector<Vec3d> square{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}};
  EXPECT_THAT(triangulatePolygon(square), testing::ElementsAre(Triangle(0, 1, 2), Triangle(0, 2, 3)));
}

TEST(Polygon, ConcaveIsTiledFromAnyCornerInEitherDirection) {
  std::vector<Vec3d> ell{{5, 0, 0}, {5, 1, 0}, {5, 2, 0}, {5, 2, 1}, {5, 1, 1}, {5, 1, 2}, {5, 0, 2}};
  for (const double side : {1.0, -1.0}) {
    for (size_t start = 0; start < ell.size(); ++start) {
      expectTiling(ell, {side, 0, 0}, 3);
      std::ranges::rotate(ell, ell.begin() + 1);
    }
    std::ranges::reverse(ell);
  }
}

TEST(Polygon, BridgedHoleStaysOpen) {
  expectTiling(
      {{0, 0, 0}, {3, 0, 0}, {3, 3, 0}, {0, 3, 0}, {0, 0, 0}, {1, 1, 0}, {1, 2, 0}, {2, 2, 0}, {2, 1, 0}, {1, 1, 0}},
      {0, 0, 1}, 8);
}

TEST(Polygon, RepeatedCornersDoNoHarm) {
  std::vector<Vec3d> dart{{0, 0, 0}, {2, 1, 0}, {2, 1, 0}, {4, 0, 0}, {2, 3, 0}};
  for (size_t start = 0; start < dart.size(); ++start) {
    expectTiling(dart, {0, 0, 1}, 4);
    std::ranges::rotate(dart, dart.begin() + 1);
  }
}

TEST(Polygon, RandomStarsKeepTheirArea) {
  std::mt19937 random(1);
  for (size_t corners = 4; corners < 80; ++corners) {
    const auto outline = star(corners, [&](size_t) { return std::uniform_real_distribution(0.1, 1.0)(random); });
    double area = 0;
    for (size_t i = 0; i < corners; ++i) area += glm::cross(outline[i], outline[(i + 1) % corners]).z / 2;
    expectTiling(outline, {0, 0, 1}, area);
  }
}

TEST(Polygon, CrossedOrFlatOutlinesStillGiveTriangles) {
  EXPECT_EQ(triangulatePolygon(std::vector<Vec3d>{{0, 0, 0}, {3, 2, 0}, {3, 0, 0}, {0, 1, 0}}).size(), 2);
  EXPECT_EQ(triangulatePolygon(std::vector<Vec3d>(5, Vec3d(1))).size(), 3);
}

TEST(Polygon, OnlyConcaveOnesHaveALimit) {
  const size_t corners = kMaxConcaveCorners + 2;
  EXPECT_EQ(triangulatePolygon(star(corners, [](size_t) { return 1.0; })).size(), corners - 2);
  EXPECT_THROW(triangulatePolygon(star(corners, [](size_t i) { return 1.0 + i % 2; })), Error);
}

}  // namespace
}  // namespace terrazzo
