#include "terrazzo/model/sh_texture/sh_atlas.h"

#include <cassert>
#include <cstring>

#include "terrazzo/core/parallel.h"
#include "terrazzo/core/spatial_order.h"
#include "terrazzo/model/sh_texture/atlas_packing.h"
#include "terrazzo/model/sh_texture/front_colors.h"

namespace terrazzo {
namespace {

constexpr size_t kPaintedFacesPerTask = 256;

// The padding around each lattice. With multisampling, a GPU shades a pixel at its centre even if that is outside the
// triangle.
constexpr int kAtlasPadding = 2;

// A chart's point (0, 0) is this far before its grid's texel (0, 0).
constexpr int kChartMargin = kAtlasPadding + 1;

// Finds the first and last column that are not kNothing. No row reaches farther than the one below it.
glm::ivec2 latticeEnds(const TexelLayout& layout, size_t face, int row) {
  glm::ivec2 ends(-1, layout.grids()[face].columns);
  while (layout.pointAt(face, ends.x, row) == TexelLayout::kNothing) ++ends.x;
  while (layout.pointAt(face, ends.y, row) == TexelLayout::kNothing) --ends.y;
  return ends;
}

struct LatticeCharts {
  explicit LatticeCharts(const TexelLayout& layout) {
    size_t count = 0;
    for (const TexelGrid& grid : layout.grids()) count += grid.rows + 2 * kChartMargin;
    rows.reserve(count);
    for (size_t face = 0; face < layout.grids().size(); ++face) {
      const size_t first = rows.size();
      for (int row = -kChartMargin; row < layout.grids()[face].rows + kChartMargin; ++row) {
        rows.push_back(latticeEnds(layout, face, std::max(row - kAtlasPadding, -1)) + kChartMargin +
                       glm::ivec2(-kAtlasPadding, kAtlasPadding));
      }
      byFace.push_back(std::span(rows).subspan(first));
    }
  }

  std::vector<glm::ivec2> rows;
  std::vector<Chart> byFace;
};

ByteColor colorOfPoint(const TexelLayout& layout, std::span<const ByteColor> colors, int32_t point) {
  if (point >= 0) return colors[point];
  const TexelLayout::Blend& blend = layout.blends()[~point];
  glm::ivec3 sum(TexelLayout::Blend::kWhole / 2);
  for (int k = 0; k < 3; ++k) sum += glm::ivec3(colors[blend.texels[k]]) * int{blend.shares[k]};
  return sum / TexelLayout::Blend::kWhole;
}

// Padding repeats the point below it, or else the end of its row.
void paintChart(const TexelLayout& layout, std::span<const ByteColor> colors, size_t face, Chart chart,
                const AtlasPacking::Slot& slot, ByteImage& page) {
  for (int y = 0; y < std::ssize(chart); ++y) {
    const glm::ivec2 ends = chart[y] - kChartMargin;
    for (int column = ends.x; column <= ends.y; ++column) {
      const int within = std::clamp(column, ends.x + kAtlasPadding, ends.y - kAtlasPadding);
      int row = std::clamp<int>(y - kChartMargin, -1, layout.grids()[face].rows);
      while (layout.pointAt(face, within, row) == TexelLayout::kNothing) --row;
      const glm::vec<4, uint8_t> color(colorOfPoint(layout, colors, layout.pointAt(face, within, row)), 255);
      const glm::ivec2 pixel = slot.pixelOf({column + kChartMargin, y});
      std::memcpy(page.pixel(pixel.x, pixel.y), &color, sizeof color);
    }
  }
}

}  // namespace

std::vector<Mesh> atlasMeshesOf(const Mesh& mesh, int maxSide) {
  assert(mesh.shTexture);
  const TexelLayout& layout = *mesh.shTexture->layout;
  const LatticeCharts charts(layout);
  const std::vector<ByteColor> colors = frontColors(mesh);
  // No padding is enough for a face that is far smaller than a pixel. So charts are ordered to have neighbours of about
  // their own colour.
  const AtlasPacking packing = packCharts(charts.byFace, spatialOrder(meansByFace(layout, colors), 1), maxSide);
  std::vector<ByteImage> pages;
  pages.reserve(packing.pageSizes.size());
  for (const glm::ivec2& size : packing.pageSizes) pages.emplace_back(size.x, size.y, 4);
  parallelRanges(mesh.size(), kPaintedFacesPerTask, [&](size_t begin, size_t end) {
    mesh.shTexture->halves.pager.keepToCap();
    for (size_t face = begin; face < end; ++face)
      paintChart(layout, colors, face, charts.byFace[face], packing.slots[face], pages[packing.slots[face].page]);
  });

  std::vector<Mesh> parts;
  for (ByteImage& page : pages) {
    fillAtlasGaps(page);
    Material& material = parts.emplace_back().material = mesh.material;
    material.shading = Shading::Unlit;
    material.baseColor = Vec4(Vec3(1), material.baseColor.a);
    material.baseColorTexture = {.image = std::make_shared<const ByteImage>(std::move(page)), .mipmapped = false};
  }
  for (size_t face = 0; face < mesh.size(); ++face) {
    const AtlasPacking::Slot& slot = packing.slots[face];
    Mesh& part = parts[slot.page];
    part.triangles.push_back(Triangle(0, 1, 2) + static_cast<uint32_t>(part.positions.size()));
    const std::array<Vec2d, 3> places = texelPlaces(mesh, face);
    const Vec2d firstCenter = Vec2d(slot.pixelOf(glm::ivec2(kChartMargin))) + 0.5;
    for (int corner = 0; corner < 3; ++corner) {
      const uint32_t vertex = mesh.triangles[face][corner];
      part.positions.push_back(mesh.positions[vertex]);
      if (!mesh.normals.empty()) part.normals.push_back(mesh.normals[vertex]);
      part.uvs[0].emplace_back((firstCenter + Vec2d(slot.step) * (places[corner] - 0.5)) /
                               Vec2d(packing.pageSizes[slot.page]));
    }
  }
  return parts;
}

}  // namespace terrazzo
