#include "terrazzo/model/sh_texture/sh_atlas.h"

#include <gtest/gtest.h>

#include <numbers>
#include <numeric>
#include <random>

#include "terrazzo/core/error.h"
#include "terrazzo/model/sh_texture/atlas_packing.h"
#include "terrazzo/model/sh_texture/front_colors.h"
#include "terrazzo/model/sh_texture/texel_taps.h"

namespace terrazzo::test {
namespace {

// A strip of triangles of many shapes that faces +Z.
ShTexture blankStrip(uint32_t faces, int degree) {
  std::mt19937 random(1);
  std::vector<Vec3> positions;
  for (uint32_t i = 0; i < faces + 2; ++i)
    positions.emplace_back(i + std::uniform_real_distribution(0.0, 0.9)(random), i % 2 == 0 ? 1 + i % 5 : 0, 0);
  std::vector<Triangle> triangles;
  std::vector<TexelGrid> grids;
  for (uint32_t i = 0; i < faces; ++i) {
    const Triangle face = triangles.emplace_back(i, i + 1 + i % 2, i + 2 - i % 2);
    grids.push_back(TexelGrid::over({positions[face.x], positions[face.y], positions[face.z]}, i % 3 == 0 ? 9 : 0.2));
  }
  return ShTexture::blank(std::make_shared<const TexelLayout>(positions, triangles, grids), degree);
}

double bilinearRed(const ByteImage& image, const Vec2d& uv) {
  const Vec2d at = uv * Vec2d(image.width, image.height) - 0.5;
  const glm::ivec2 first = glm::floor(at);
  const auto inRow = [&](int y) {
    return std::lerp(*image.pixel(first.x, y), *image.pixel(first.x + 1, y), at.x - first.x);
  };
  return std::lerp(inRow(first.y), inRow(first.y + 1), at.y - first.y) / 255;
}

TEST(ShAtlas, BilinearFilteringOfEachPageIsTheHybridInterpolation) {
  const auto texture = std::make_shared<ShTexture>(blankStrip(60, 0));
  const auto redOf = [](size_t texel) { return static_cast<double>(texel * 97 % 256) / 255; };
  for (size_t texel = 0; texel < texture->layout->texelCount(); ++texel)
    texture->setCoefficient(texel, 0, dcFromColor(Vec3(redOf(texel), 0, 0)));
  Mesh mesh = meshOf(texture);
  mesh.turnFacesOver();
  const std::vector<Mesh> pages = atlasMeshesOf(mesh, 64);
  EXPECT_GT(pages.size(), 1U);
  size_t faces = 0;
  for (const Mesh& page : pages) {
    const ByteImage& image = *page.material.baseColorTexture.image;
    EXPECT_LE(std::max(image.width, image.height), 64);
    for (const Triangle& corners : page.triangles) {
      const auto original = std::ranges::find_if(mesh.triangles, [&](const Triangle& each) {
        return mesh.positions[each.x] == page.positions[corners.x] &&
               mesh.positions[each.y] == page.positions[corners.y];
      });
      ASSERT_NE(original, mesh.triangles.end());
      const size_t face = original - mesh.triangles.begin();
      const auto places = texelPlaces(mesh, face);
      const glm::dmat3x2 uvs(page.uvs[0][corners.x], page.uvs[0][corners.y], page.uvs[0][corners.z]);
      for (int step = 0; step < 64; ++step) {
        const Vec2d square = Vec2d(step % 8, step >> 3) / 7.0;
        const Vec3d weights(1 - square.x, square.x * square.y, square.x * (1 - square.y));
        std::vector<TexelTap> taps;
        findTexelTaps(*texture->layout, face, glm::dmat3x2(places[0], places[1], places[2]) * weights, {}, {}, taps);
        double expected = 0;
        for (const TexelTap& tap : taps) expected += tap.weight * redOf(tap.texel);
        ASSERT_NEAR(bilinearRed(image, uvs * weights), expected, 0.6 / 255) << "face " << face;
      }
      ++faces;
    }
  }
  EXPECT_EQ(faces, mesh.size());
}

TEST(AtlasPacking, NestsTrianglesWithoutOverlap) {
  std::mt19937 random(2);
  std::vector<std::vector<glm::ivec2>> shapes(1500);
  for (auto& rows : shapes) {
    const TexelGrid grid{static_cast<uint16_t>(12 + random() % 20), static_cast<uint16_t>(6 + random() % 4),
                         static_cast<uint16_t>(random() % TexelGrid::kApexSteps)};
    rows.emplace_back(0, grid.columns - 1);
    for (int row = 0; row < grid.rows; ++row) rows.push_back(grid.columnsOf(row));
  }
  const std::vector<Chart> charts(shapes.begin(), shapes.end());
  std::vector<uint32_t> order(charts.size());
  std::iota(order.begin(), order.end(), 0);
  const AtlasPacking packing = packCharts(charts, order, kMaxAtlasSide);
  ASSERT_EQ(packing.pageSizes.size(), 1U);
  const glm::ivec2 size = packing.pageSizes[0];
  ByteImage taken(size.x, size.y, 1);
  for (size_t chart = 0; chart < shapes.size(); ++chart) {
    for (int row = 0; row < std::ssize(shapes[chart]); ++row) {
      for (int column = shapes[chart][row].x; column <= shapes[chart][row].y; ++column) {
        const glm::ivec2 pixel = packing.slots[chart].pixelOf({column, row});
        ASSERT_TRUE(pixel == glm::clamp(pixel, glm::ivec2(0), size - 1) && (*taken.pixel(pixel.x, pixel.y))++ == 0);
      }
    }
  }
  EXPECT_GT(std::ranges::count(taken.values, 1), 0.7 * size.x * size.y);  // their boxes would fill 0.56 at best
  EXPECT_THROW(packCharts(charts, order, 30), Error);
}

// As training leaves it: lighter or darker about the direction in which it was seen.
TEST(FrontColors, AreThoseOfTheSideThatWasSeenWhateverTheWinding) {
  for (const double side : {1, -1}) {
    for (const float change : {0.1F, -0.1F}) {
      const ShTexture texture = blankStrip(4, 3);
      const auto seen = shBasis(Vec3d(0, 0.6, -0.8 * side));
      for (size_t texel = 0; texel < texture.layout->texelCount(); ++texel) {
        for (size_t k = 1; k < texture.coefficients(); ++k) texture.setCoefficient(texel, k, Vec3(change * seen[k]));
      }
      // By the addition theorem, each band gives (2 band + 1) / 4 pi times its Legendre polynomial of the cosine.
      const double expected = 0.5 + change * (2.0 / 3 * 3 * 0.8 + 1.0 / 4 * 5 * 0.46) / (4 * std::numbers::pi);
      for (const ByteColor& color : frontColors(meshOf(std::make_shared<ShTexture>(texture))))
        ASSERT_NEAR(color.g, 255 * expected, 0.6);
    }
  }
}

}  // namespace
}  // namespace terrazzo::test
