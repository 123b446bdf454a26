// Samples SH textures. Sixteen pixels find their taps (weighted texels) side by side. Then each pixel sums its own,
// with the sixteen coefficients of a texel's channel in one vector, so no coefficient is gathered.
#include <algorithm>
#include <bit>

#include "terrazzo/model/sh_texture/sh_texture.h"
#include "terrazzo/model/sh_texture/texel_taps.h"
#include "terrazzo/render/cpu/backward/tap_log.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/mesh/sh_texture_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/mesh/texture-inl.h"
#include "terrazzo/render/cpu/simd/sh-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

constexpr int kMostPointsPerLane = (2 * kEwaReach + 1) * (2 * kEwaReach + 1);
constexpr int kMostPoints = kMostPointsPerLane * kLanes;

// A face with up to this many lattice points is prefetched whole. In a larger one, each block prefetches for the next.
constexpr float kSmallLattice = 1024;

// An item's lane is in the low bits of its weight, which has precision to spare.
template <int kCapacity>
struct WeightedList {
  std::array<int32_t, kCapacity + kLanes> entries;
  std::array<int32_t, kCapacity + kLanes> tagged;
  int count = 0;

  static int32_t tag(float weight, int lane) { return (std::bit_cast<int32_t>(weight) & -kLanes) | lane; }
  float weight(int item) const { return std::bit_cast<float>(tagged[item]); }
  int lane(int item) const { return tagged[item] & (kLanes - 1); }

  TERRAZZO_LANEWISE void add(const Ints& entry, const Floats& weights, const Mask& chosen) {
    const uint32_t bits = laneBits(chosen);
    if (bits == 0) return;
    storeChosen(entry, bits, &entries[count]);
    storeChosen((bitsOf(weights) & -kLanes) | kLaneIndices, bits, &tagged[count]);
    count += std::popcount(bits);
  }
};

using TapLanes = WeightedList<3 * kMostPoints>;

// Taps stored by lane. `used` has a bit for each row in which the lane has a tap.
struct TapRows {
  static constexpr int kMostRows = 4 + kMostPointsPerLane;

  std::array<IntLanes, kMostRows> texels;
  std::array<FloatLanes, kMostRows> weights;
  IntLanes used;
  int count = 0;
};

// Finds the taps of sixteen pixels. Coordinates are relative to the corner of the lattice, which has one more point on
// each side than the texel grid.
class TapFinder {
 public:
  TapRows own;    // taps at lattice points that are texels
  TapLanes taps;  // taps from lattice points that blend several texels
  FloatLanes totals;
  IntLanes below;  // if it looks ahead, a texel that the lane is likely to read in the next row of blocks
  bool looksAhead;

  TERRAZZO_LANEWISE TapFinder(const ShTexture& texture, const Fragments& fragments, const TexturePoint& point)
      : layout_(*texture.layout) {
    const float* faces[kLanes];
#pragma GCC unroll 16
    for (int lane = 0; lane < kLanes; ++lane)
      faces[lane] = reinterpret_cast<const float*>(&layout_.faces()[fragments.faces[lane]]);
    const auto [face] = loadQuads(faces, 0);
    firstPoint_ = bitsOf(face[0]);
    last_ = {face[1] + 1.0F, face[2] + 1.0F};
    looksAhead =
        fragments.block < kBlocks - kBlocksAcross && anyAbove((last_.x + 1.0F) * (last_.y + 1.0F), kSmallLattice);
    const Floats y = onlyWhere(point.uv.y > 0.0F, min(point.uv.y, face[2]));
    const Floats narrowing = y * face[1] / face[2];
    const Floats left = narrowing * face[3];
    const Floats2 place{select(point.uv.x > left, min(point.uv.x, face[1] - narrowing + left), left) + 1.0F, y + 1.0F};

    const Mask wide = face[1] > 1.0F;
    const Mask tall = face[2] > 1.0F;
    const Floats xx = onlyWhere(wide, point.across.x * point.across.x + point.down.x * point.down.x);
    const Floats yy = onlyWhere(tall, point.across.y * point.across.y + point.down.y * point.down.y);
    const Floats xy = onlyWhere(wide & tall, point.across.x * point.across.y + point.down.x * point.down.y);
    const Floats half = 0.5F * (xx - yy);
    const Floats widest = yy + half + sqrt(half * half + xy * xy);
    constexpr float kWidestFinite = 1e16F;
    const uint32_t far =
        texture.ewa ? laneBits((widest > kEwaFrom * kEwaFrom) & (widest < kWidestFinite)) & fragments.lanes : 0;
    if (far != fragments.lanes) addBilinear(place, maskOf(fragments.lanes & ~far));
    if (far != 0) addElliptical(place, xx, yy, xy, maskOf(far));
    store(total_, totals);
    store(used_, own.used);
    openBlends(far);
    if (looksAhead) lookAhead(place, {point.down.x * float{kBlockSide}, point.down.y * float{kBlockSide}});
  }

 private:
  TERRAZZO_LANEWISE Ints indexOf(const Floats& column, const Floats& row) const {
    return firstPoint_ + truncated(row * (last_.x + 1.0F) + column);
  }

  TERRAZZO_LANEWISE Ints indexNear(const Floats2& place) const {
    return indexOf(onlyWhere(place.x > 0.0F, min(floor(place.x), last_.x)),
                   onlyWhere(place.y > 0.0F, min(floor(place.y), last_.y)));
  }

  // Prefetches for the blocks below. Memory latency is most of the cost: first the lattice, then the texels it names.
  TERRAZZO_LANEWISE void lookAhead(const Floats2& place, const Floats2& step) {
    const int32_t* points = layout_.points().data();
    store(max(gather(points, indexNear({place.x + step.x, place.y + step.y})), 0), below);
    IntLanes later;
    store(indexNear({place.x + step.x + step.x, place.y + step.y + step.y}), later);
#pragma GCC unroll 16
    for (int lane = 0; lane < kLanes; ++lane) __builtin_prefetch(points + later[lane]);
  }

  TERRAZZO_LANEWISE void add(const Ints& index, const Floats& weight, const Mask& lanes) {
    const Ints entry = gather(layout_.points().data(), onlyWhere(lanes, index));
    const Mask exists = lanes & (entry > TexelLayout::kNothing);
    total_ = total_ + onlyWhere(exists, weight);
    store(max(entry, 0), own.texels[own.count]);
    store(weight, own.weights[own.count]);
    used_ = used_ | onlyWhere(lanes & (entry > -1), Ints(1 << own.count++));
    blends_.add(entry, weight, exists & (entry < 0));
  }

  TERRAZZO_LANEWISE void addBilinear(const Floats2& place, const Mask& lanes) {
    const Floats2 first{floor(place.x - 0.5F), floor(place.y - 0.5F)};
    const Floats2 share{place.x - 0.5F - first.x, place.y - 0.5F - first.y};
    for (int row = 0; row < 2; ++row) {
      const Ints index = indexOf(first.x, first.y + static_cast<float>(row));
      const Floats weight = row == 0 ? 1.0F - share.y : share.y;
      add(index, weight - weight * share.x, lanes);
      add(index + 1, weight * share.x, lanes);
    }
  }

  HWY_NOINLINE void addElliptical(const Floats2& place, const Floats& xx, const Floats& yy, const Floats& xy,
                                  const Mask& lanes) {
    const Floats2 stride{max(ceil(sqrt(xx) * (1 / kEwaTexelsPerStep)), 1.0F),
                         max(ceil(sqrt(yy) * (1 / kEwaTexelsPerStep)), 1.0F)};
    const Floats varianceX = kEwaPixelVariance * xx + kEwaTexelVariance * stride.x * stride.x;
    const Floats varianceY = kEwaPixelVariance * yy + kEwaTexelVariance * stride.y * stride.y;
    const Floats covariance = kEwaPixelVariance * xy;
    // The squared radius is the row's term, plus a term for the distance along the row from the ellipse's midline.
    const Floats inverseY = 1.0F / varianceY;
    const Floats slope = covariance * inverseY;
    const Floats inverseX = 1.0F / (varianceX - slope * covariance);
    for (int y = -kEwaReach; y <= kEwaReach; ++y) {
      const Floats row = floor(place.y) + static_cast<float>(y) * stride.y;
      const Floats up = row + 0.5F - place.y;
      const Floats ofRow = up * up * inverseY;
      const Mask inRow = lanes & (ofRow < kEwaSquaredRadius) & (row >= 0.0F) & (row <= last_.y);
      if (laneBits(inRow) == 0) continue;
      const Floats middle = place.x - 0.5F + slope * up;
      for (int x = -kEwaReach; x <= kEwaReach; ++x) {
        const Floats column = floor(place.x) + static_cast<float>(x) * stride.x;
        const Floats squared = ofRow + (column - middle) * (column - middle) * inverseX;
        const Mask inside = inRow & (squared < kEwaSquaredRadius) & (column >= 0.0F) & (column <= last_.x);
        if (laneBits(inside) != 0)
          add(indexOf(column, row), max(exp2(-kHalfLog2E * squared) - kEwaRimWeight, 1e-9F), inside);
      }
    }
  }

  // Expands blended lattice points into taps. The lanes of `filtered` take no texel from across a crease.
  TERRAZZO_LANEWISE void openBlends(uint32_t filtered) {
    const TexelLayout::Blend* all = layout_.blends().data();
    for (int item = 0; item < blends_.count; ++item) __builtin_prefetch(&all[~blends_.entries[item]]);
    int count = taps.count;
    for (int item = 0; item < blends_.count; ++item) {
      const TexelLayout::Blend blend = all[~blends_.entries[item]];
      const int lane = blends_.lane(item);
      const uint32_t skipped = (filtered >> lane & 1) != 0 ? blend.creased : 0;
      const float unit = blends_.weight(item) * (1.0F / TexelLayout::Blend::kWhole);
      int kept = 0;
#pragma GCC unroll 3
      for (int k = 0; k < 3; ++k) {
        const int share = (skipped >> k & 1) != 0 ? 0 : blend.shares[k];
        taps.entries[count] = static_cast<int32_t>(blend.texels[k]);
        taps.tagged[count] = TapLanes::tag(unit * static_cast<float>(share), lane);
        count += share != 0 ? 1 : 0;
        kept += share;
      }
      totals[lane] -= unit * static_cast<float>(TexelLayout::Blend::kWhole - kept);
    }
    taps.count = count;
  }

  const TexelLayout& layout_;
  Ints firstPoint_;
  Floats2 last_;  // column and row
  Floats total_ = 0.0F;
  Ints used_ = 0;
  WeightedList<kMostPoints> blends_;
};

// Each lane's SH basis, with zeros past the degree.
using Bases = std::array<FloatLanes, kLanes>;

TERRAZZO_LANEWISE void findBases(const Floats3& direction, int degree, Bases& bases) {
  struct KeepTerm {
    Quads quads[4];
    TERRAZZO_LANEWISE void operator()(int coefficient, const Floats& basis) {
      quads[coefficient / 4].value[coefficient % 4] = basis;
    }
  } keep;
  keep(0, static_cast<float>(kShDc));
  for (int k = shCoefficientCount(degree); k < kMaxShCoefficients; ++k) keep(k, 0.0F);
  if (degree > 0) forEachShTerm(direction, degree, keep);
  for (int quad = 0; quad < 4; ++quad) storeQuads(keep.quads[quad], &bases[0][4 * quad], kLanes);
}

HWY_NOINLINE void logTaps(const Bin& bin, const Fragments& fragments, SampleMask visible, const Floats3& sight,
                          const Bases& bases, const TapFinder& finder) {
  TapLog& log = *bin.tapLog;
  FloatLanes distances;
  store(sqrt(dot(sight, sight)), distances);
  std::array<uint32_t, kLanes> numbers{};
  FloatLanes scales{};
  for (uint32_t lanes = fragments.lanes; lanes != 0; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    const int x = bin.canvas.pixels.left + fragments.block % kBlocksAcross * kBlockSide + lane % kBlockSide;
    const int y = bin.canvas.pixels.top + fragments.block / kBlocksAcross * kBlockSide + lane / kBlockSide;
    if (x > bin.canvas.pixels.right || y > bin.canvas.pixels.bottom) continue;
    numbers[lane] = log.fragments.size();
    LoggedFragment& fragment = log.fragments.add();
    storeHalves(bases[lane], fragment.basis);
    fragment.share = static_cast<float>(std::popcount(visible >> lane & kEachSample)) / kSamples;
    fragment.pixel = y * bin.draws->view.width + x;
    fragment.face = fragments.faces[lane];
    fragment.distance = distances[lane];
    scales[lane] = fragment.share / finder.totals[lane];
  }
  const TapLanes& taps = finder.taps;
  const TapRows& own = finder.own;
  LoggedTap* next = &log.taps.add(own.count * kLanes + taps.count + 1);
  const auto note = [&](int32_t texel, int lane, float weight) {
    *next = {static_cast<uint32_t>(texel), numbers[lane], weight * scales[lane]};
    next += next->weight > 1e-6F ? 1 : 0;
  };
  for (int lane = 0; lane < kLanes; ++lane) {
    for (uint32_t rows = own.used[lane]; rows != 0; rows &= rows - 1)
      note(own.texels[std::countr_zero(rows)][lane], lane, own.weights[std::countr_zero(rows)][lane]);
  }
  for (int item = 0; item < taps.count; ++item) note(taps.entries[item], taps.lane(item), taps.weight(item));
  log.taps.shrinkTo(next - log.taps.begin());
}

// Finds a texel's three channels of `count` coefficients each.
struct TexelArray {
  const uint16_t* halves;
  size_t count;

  const uint16_t* at(int32_t texel) const { return halves + 3 * count * texel; }
  void request(int32_t texel) const { __builtin_prefetch(at(texel) + 3 * count / 2); }

  // Prefetches a texel and its neighbours in the row, since which of them will be read is a guess.
  void requestAround(int32_t texel) const {
    constexpr int kLine = 64;
#pragma GCC unroll 4
    for (int line = -1; line < 3; ++line) {
      // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not leave its array
      __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<intptr_t>(at(texel)) + kLine * line), 0, 2);
    }
  }

  TERRAZZO_LANEWISE Floats3 load(int32_t texel) const {
    return {loadHalves(at(texel)), loadHalves(at(texel) + count), loadHalves(at(texel) + 2 * count)};
  }
};

// Writes red, green and blue to `color`, and a fourth value that is unused.
TERRAZZO_LANEWISE void evaluate(const Floats3& coefficients, const Floats& basis, float* color) {
  Sum sums[3];
  sums[0].add(coefficients.x * basis);
  sums[1].add(coefficients.y * basis);
  sums[2].add(coefficients.z * basis);
  storeTotals(sums[0], sums[1], sums[2], sums[2], color);
}

TERRAZZO_LANEWISE Floats3 sumOfLane(const TapRows& own, int lane, const TexelArray& texels) {
  Floats3 sum(0.0F);
  if (own.used[lane] == 0b1111) {
#pragma GCC unroll 4
    for (int row = 0; row < 4; ++row) sum = sum + texels.load(own.texels[row][lane]) * Floats(own.weights[row][lane]);
    return sum;
  }
  for (uint32_t rows = own.used[lane]; rows != 0; rows &= rows - 1) {
    const int row = std::countr_zero(rows);
    sum = sum + texels.load(own.texels[row][lane]) * Floats(own.weights[row][lane]);
  }
  return sum;
}

// Returns the lattice of a face that is worth prefetching whole, or else nothing.
std::span<const int32_t> smallLatticeOf(const BinTriangle& triangle) {
  constexpr int kMostPointsPerBlock = 8 * kLanes;  // of a finer face, the filter skips most
  const ShTexture* texture = triangle.draw->mesh->shTexture.get();
  if (texture == nullptr) return {};
  const TexelLayout::Face& face = texture->layout->faces()[triangle.index];
  const float count = (face.columns + 2) * (face.rows + 2);
  if (count > std::min<float>(kSmallLattice, kMostPointsPerBlock * triangle.blocks.width() * triangle.blocks.height()))
    return {};
  return texture->layout->points().subspan(face.firstPoint, static_cast<size_t>(count));
}

template <class T>
TERRAZZO_LANEWISE void requestAll(std::span<T> items) {
  constexpr size_t kLine = 64;
  const auto bytes = std::as_bytes(items);
  for (size_t offset = 0; offset < bytes.size(); offset += kLine) __builtin_prefetch(&bytes[offset], 0, 2);
  if (!bytes.empty()) __builtin_prefetch(&bytes.back(), 0, 2);
}

}  // namespace

void prefetchShTextures(std::span<const BinTriangle> triangles) {
  for (const BinTriangle& triangle : triangles) {
    const std::span<const int32_t> lattice = smallLatticeOf(triangle);
    if (lattice.empty()) continue;
    const ShTexture& texture = *triangle.draw->mesh->shTexture;
    const size_t first = texture.layout->firstTexelOf(triangle.index);
    const size_t count = texture.layout->firstTexelOf(triangle.index + 1) - first;
    requestAll(lattice);
    requestAll(texture.halves.subspan(first * texture.halvesPerTexel(), count * texture.halvesPerTexel()));
  }
  // A face's blends are numbered in the order of its lattice.
  const auto isBlend = [](int32_t point) { return point < 0 && point != TexelLayout::kNothing; };
  for (const BinTriangle& triangle : triangles) {
    const std::span<const int32_t> lattice = smallLatticeOf(triangle);
    const auto first = std::ranges::find_if(lattice, isBlend);
    if (first == lattice.end()) continue;
    const int32_t last = *std::find_if(lattice.rbegin(), lattice.rend(), isBlend);
    requestAll(triangle.draw->mesh->shTexture->layout->blends().subspan(~*first, *first - last + 1));
  }
}

Floats3 sampleShTexture(const Bin& bin, const ShTexture& texture, const Fragments& fragments, SampleMask visible,
                        const TexturePoint& point, const Floats3& sight) {
  const TapFinder finder(texture, fragments, point);
  const TapRows& own = finder.own;
  const TapLanes& taps = finder.taps;
  const TexelArray texels{texture.halves.data(), texture.coefficients()};
  for (int row = 0; row < own.count; ++row) {
#pragma GCC unroll 16
    for (int lane = 0; lane < kLanes; ++lane) texels.request(own.texels[row][lane]);
  }
  for (int item = 0; item < taps.count; ++item) texels.request(taps.entries[item]);
  Bases bases;
  findBases(normalized(sight), texture.degree, bases);
  if (bin.tapLog != nullptr) logTaps(bin, fragments, visible, sight, bases, finder);

  std::array<std::array<float, 4>, kLanes> colors;
  const float* lanes[kLanes];
#pragma GCC unroll 16
  for (int lane = 0; lane < kLanes; ++lane) {
    colors[lane] = {};
    lanes[lane] = colors[lane].data();
  }
  Floats3 sums[kLanes];
  for (uint32_t rest = fragments.lanes; rest != 0; rest &= rest - 1) {
    const int lane = std::countr_zero(rest);
    sums[lane] = sumOfLane(own, lane, texels);
    if (finder.looksAhead) texels.requestAround(finder.below[lane]);
  }
  for (int item = 0; item < taps.count; ++item) {
    Floats3& sum = sums[taps.lane(item)];
    sum = sum + texels.load(taps.entries[item]) * Floats(taps.weight(item));
  }
  for (uint32_t rest = fragments.lanes; rest != 0; rest &= rest - 1) {
    const int lane = std::countr_zero(rest);
    evaluate(sums[lane], bases[lane], colors[lane].data());
  }
  const auto [color] = loadQuads(lanes, 0);
  return Floats3(0.5F) + Floats3(color[0], color[1], color[2]) * (1.0F / max(finder.totals, kTiny));
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
