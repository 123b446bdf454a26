#include "terrazzo/train/methods/sh_mesh/texels.h"

#include "terrazzo/core/parallel.h"
#include "terrazzo/model/sh_texture/texel_taps.h"

namespace terrazzo::train {
namespace {

// A weighted mean of texels. It skips those that have no value yet.
class TexelMean {
 public:
  void add(const LearnedTexels& texels, uint32_t texel, double weight) {
    if (texels.coverage[texel] == 0) return;
    const std::span<const uint16_t> halves = texels.texture.halvesOf(texel);
    for (size_t i = 0; i < halves.size(); ++i) sums_[i] += static_cast<float>(weight) * floatOfHalf(halves[i]);
    coverage_ += weight * texels.coverage[texel];
    weight_ += weight;
  }

  // Returns false if no texel with a value was added.
  bool storeIn(const LearnedTexels& texels, uint32_t texel, double coverageScale = 1) const {
    if (!(weight_ > 0)) return false;
    const std::span<uint16_t> halves = texels.texture.halvesOf(texel);
    for (size_t i = 0; i < halves.size(); ++i) halves[i] = halfOf(static_cast<float>(sums_[i] * (1 / weight_)));
    texels.coverage[texel] = std::max(static_cast<float>(coverageScale * coverage_ / weight_), 1e-9F);
    return true;
  }

 private:
  std::array<float, size_t{3} * kMaxShCoefficients> sums_{};
  double coverage_ = 0;
  double weight_ = 0;
};

const std::array kSideSteps{glm::ivec2(1, 0), glm::ivec2(-1, 0), glm::ivec2(0, 1), glm::ivec2(0, -1)};

bool fillFromNeighbours(const LearnedTexels& texels, size_t face, const glm::ivec2& point, uint32_t texel) {
  const TexelLayout& layout = *texels.texture.layout;
  TexelMean mean;
  for (const glm::ivec2& step : kSideSteps) {
    const int32_t entry = layout.pointAt(face, point.x + step.x, point.y + step.y);
    if (entry >= 0) mean.add(texels, entry, TexelLayout::Blend::kWhole);
    if (entry >= 0 || entry == TexelLayout::kNothing) continue;
    for (int k = 0; k < 3; ++k) mean.add(texels, layout.blends()[~entry].texels[k], layout.blends()[~entry].shares[k]);
  }
  return mean.storeIn(texels, texel);
}

bool isKnown(const LearnedTexels& texels, size_t face) {
  const TexelLayout& layout = *texels.texture.layout;
  return std::all_of(texels.coverage.begin() + layout.firstTexelOf(face),
                     texels.coverage.begin() + layout.firstTexelOf(face + 1),
                     [](float coverage) { return coverage != 0; });
}

// Fills a face breadth first, from the texels that have a value or have a neighbour with one in another face. Returns
// whether all of its texels then have a value.
bool fillFace(const LearnedTexels& texels, size_t face, std::vector<glm::ivec2>& front) {
  const TexelLayout& layout = *texels.texture.layout;
  texels.coverage.pager.keepToCap();
  front.clear();
  layout.forEachTexel(face, [&](uint32_t texel, int column, int row) {
    const auto isOpen = [&](const glm::ivec2& step) { return layout.pointAt(face, column + step.x, row + step.y) < 0; };
    if (texels.coverage[texel] != 0 ||
        (std::ranges::any_of(kSideSteps, isOpen) && fillFromNeighbours(texels, face, {column, row}, texel))) {
      front.emplace_back(column, row);
    }
  });
  for (size_t next = 0; next < front.size(); ++next) {
    for (const glm::ivec2& step : kSideSteps) {
      const glm::ivec2 point = front[next] + step;
      const int32_t entry = layout.pointAt(face, point.x, point.y);
      if (entry >= 0 && texels.coverage[entry] == 0 && fillFromNeighbours(texels, face, point, entry))
        front.push_back(point);
    }
  }
  return isKnown(texels, face);
}

}  // namespace

LearnedTexels::LearnedTexels(std::shared_ptr<const TexelLayout> layout, int degree, const Pager& pager)
    : texture(ShTexture::blank(std::move(layout), degree, pager)),
      coverage(pager.allocate<float>(texture.layout->texelCount())) {}

void carryTexelsOver(const LearnedTexels& from, const LearnedTexels& to) {
  constexpr size_t kFacesToCarry = 64;
  const TexelLayout& before = *from.texture.layout;
  const TexelLayout& after = *to.texture.layout;
  parallelRanges(after.grids().size(), kFacesToCarry, [&](size_t begin, size_t end) {
    to.coverage.pager.keepToCap();
    std::vector<TexelTap> taps;
    for (size_t face = begin; face < end; ++face) {
      const TexelGrid& old = before.grids()[face];
      if (old == after.grids()[face]) {
        const size_t count = after.firstTexelOf(face + 1) - after.firstTexelOf(face);
        std::copy_n(from.texture.halvesOf(before.firstTexelOf(face)).data(), count * to.texture.halvesPerTexel(),
                    to.texture.halvesOf(after.firstTexelOf(face)).data());
        std::copy_n(&from.coverage[before.firstTexelOf(face)], count, &to.coverage[after.firstTexelOf(face)]);
        continue;
      }
      const Vec2d scale = Vec2d(old.columns, old.rows) / Vec2d(after.grids()[face].columns, after.grids()[face].rows);
      after.forEachTexel(face, [&](uint32_t texel, int column, int row) {
        findTexelTaps(before, face, (Vec2d(column, row) + 0.5) * scale, {scale.x, 0}, {0, scale.y}, taps);
        TexelMean mean;
        for (const TexelTap& tap : taps) mean.add(from, tap.texel, tap.weight);
        mean.storeIn(to, texel, scale.x * scale.y);
      });
    }
  });
}

// Faces are in spatial order, so each sweep spreads values far. Faces that no sweep reaches take the overall mean.
void fillUnseenTexels(const LearnedTexels& texels) {
  constexpr int kMostSweeps = 40;
  constexpr size_t kProbes = 10'000;
  const TexelLayout& layout = *texels.texture.layout;
  TexelMean overall;
  for (size_t i = 0; i < kProbes && layout.texelCount() > 0; ++i) {
    texels.coverage.pager.keepToCap();
    overall.add(texels, i * layout.texelCount() / kProbes, 1);
  }
  std::vector<size_t> left;
  for (size_t face = 0; face < layout.grids().size(); ++face) {
    if (!isKnown(texels, face)) left.push_back(face);
  }
  std::vector<glm::ivec2> front;
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    if (std::erase_if(left, [&](size_t face) { return fillFace(texels, face, front); }) == 0 && sweep > 0) break;
    std::ranges::reverse(left);
  }
  for (const size_t face : left) {
    layout.forEachTexel(face, [&](uint32_t texel, int, int) {
      if (texels.coverage[texel] == 0) overall.storeIn(texels, texel);
    });
  }
}

}  // namespace terrazzo::train
