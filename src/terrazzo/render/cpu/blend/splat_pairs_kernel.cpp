// Finds the blocks of 4 x 4 pixels that each splat of a batch overlaps. The batch becomes a list of (splat, row of
// blocks), then a list of runs of blocks, and then a list of (splat, block) pairs. No step branches on a splat's size.
#include <algorithm>
#include <bit>

#include "terrazzo/render/cpu/blend/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/blend/splat_pairs_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/splat_pairs-inl.h"
#include "terrazzo/render/cpu/project/window-inl.h"
#include "terrazzo/render/cpu/simd/packed_color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// Checking which blocks have become opaque costs about as much as blending twenty pairs.
constexpr int kPairsBetweenChecks = 384;

// A value for each splat of a batch, and room for a vector that starts at the last.
using BatchFloats = std::array<FloatLanes, kBatchGroups + 1>;

// At dy below its centre, an ellipse spans slope dy +- width sqrt(squaredHeight - dy^2).
struct Ellipses {
  BatchFloats slope, width, squaredHeight;
  BatchFloats widestAt;  // the dy of the rightmost point
};

// At dy below the incentre, edge k is at (level - planeY dy) overPlaneX.
struct Wedges {
  std::array<BatchFloats, 3> planeY, overPlaneX;
  BatchFloats level, left, right;
};

// The regions in which the splats of a batch exceed kMinSplatAlpha.
struct Outlines {
  BatchFloats x, y;
  BatchFloats sigma;                            // as in the batch
  Ellipses ellipses;                            // of the Gaussians
  Wedges wedges;                                // of the triangles
  std::array<IntLanes, kBatchGroups> firstRow;  // as an item
  std::array<IntLanes, kBatchGroups> rows;
  bool withGaussians = false;
  bool withTriangles = false;
};

// An interval along one axis, relative to a splat's centre.
struct Span {
  Floats from;
  Floats to;
};

TERRAZZO_LANEWISE Span select(const Mask& mask, const Span& yes, const Span& no) {
  return {select(mask, yes.from, no.from), select(mask, yes.to, no.to)};
}

template <class Record>
TERRAZZO_LANEWISE void pointAt(const Entry* entries, const Record* records, const float* (&lanes)[kLanes]) {
#pragma GCC unroll 16
  for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = reinterpret_cast<const float*>(records + entries[lane].slot);
}

template <class Record>
TERRAZZO_LANEWISE void prefetchRecords(const Entry* entries, const Record* records) {
#pragma GCC unroll 16
  for (int lane = 0; lane < kLanes; ++lane) __builtin_prefetch(records + entries[lane].slot);
}

// loadEllipses() and loadWedges() return the span in y.
TERRAZZO_LANEWISE Span loadEllipses(const Floats2& at, const Floats3& whitening, const Floats& peak, int group,
                                    Batch& batch, Ellipses& ellipses) {
  const auto& [a, b, c] = whitening;
  batch.setFour(kA, group, {{a, b, c, -(a * at.x + b * at.y)}});
  batch.set(kQ, group, -(c * at.y));

  constexpr float kRoom = 1.002F;  // a margin for the approximate square roots
  const Floats height = roughSqrt(peak - kLog2MinAlpha) * roughInverse(c) * kRoom;
  const Floats inverseA = 1.0F / a;
  const Floats slope = -b * inverseA;
  const Floats width = c * inverseA;
  store(slope, ellipses.slope[group]);
  store(width, ellipses.width[group]);
  store(height * height, ellipses.squaredHeight[group]);
  store(height * slope * roughInverseSqrt(slope * slope + width * width), ellipses.widestAt[group]);
  return {-height, height};
}

TERRAZZO_LANEWISE Span loadWedges(const Floats2& at, const Floats3& shape, const Floats& peak,
                                  const float* const (&windows)[kLanes], int group, Batch& batch, Wedges& wedges) {
  constexpr float kLeastSlope = 1e-20F;  // stands in for 0 on a horizontal edge
  const Quads across = loadQuads(windows, 0);
  const Quads down = loadQuads(windows, 4);
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    const Floats atOrigin = 1.0F - across.value[k] * at.x - down.value[k] * at.y;
    batch.setFour(kEdges + 4 * k, group, {{across.value[k], down.value[k], atOrigin, 0.0F}});
    store(down.value[k], wedges.planeY[k][group]);
    store(1.0F / (across.value[k] + kLeastSlope), wedges.overPlaneX[k][group]);
  }
  store(-shownScale(peak, -shape.z), wedges.level[group]);
  store(across.value[3], wedges.left[group]);
  store(down.value[3], wedges.right[group]);
  return {shape.x, shape.y};
}

// The first `count` lanes get rows: at least one each, so that a list of rows skips no splat.
TERRAZZO_LANEWISE void loadGroup(const Bin& bin, const Entry* entries, int count, int group, Batch& batch,
                                 Outlines& outlines) {
  const float* records[kLanes];
  pointAt(entries, bin.projected->records.data(), records);
  const Quads first = loadQuads(records, 0);
  const Quads second = loadQuads(records, 4);
  Floats x = first.value[0] - static_cast<float>(bin.canvas.pixels.left);
  if (const float period = bin.draws->view.period; std::isfinite(period)) {
    x = x -
        period * floor((x - bin.canvas.pixels.width() / 2.0F) / period + 0.5F);  // the copy that is nearest to the bin
  }
  const Floats y = first.value[1] - static_cast<float>(bin.canvas.pixels.top);
  const Floats3 shape(first.value[2], first.value[3], second.value[0]);
  const Floats peak = second.value[1];
  Floats3 color = unpackColor(second.value[2], second.value[3]);
  if (HWY_UNLIKELY(bin.projected->withFloatColors)) {
    pointAt(entries, bin.projected->floatColors.data(), records);
    const Quads own = loadQuads(records, 0);
    color = select(own.value[3] > 0.0F, Floats3(own.value[0], own.value[1], own.value[2]), color);
  }
  batch.setFour(kRed, group, {{color.x, color.y, color.z, peak + kExponentBias}});
  store(x, outlines.x[group]);
  store(y, outlines.y[group]);

  Span height{0.0F, 0.0F};
  uint32_t triangleLanes = 0;
  if (bin.draws->withTriangleSplats) {
    batch.set(kSigma, group, -shape.z);
    store(-shape.z, outlines.sigma[group]);
    triangleLanes = laneBits(shape.z < 0.0F);
  }
  if (triangleLanes != kAllLanes) {
    outlines.withGaussians = true;
    height = loadEllipses({x, y}, shape, peak, group, batch, outlines.ellipses);
  }
  if (triangleLanes != 0) {
    outlines.withTriangles = true;
    pointAt(entries, bin.projected->windows.data(), records);
    height = select(shape.z < 0.0F, loadWedges({x, y}, shape, peak, records, group, batch, outlines.wedges), height);
  }
  const auto lastRow = static_cast<float>(bin.canvas.pixels.height() - 1);
  const Ints top = shiftRight<2>(rounded(clamp(ceil(y + height.from), 0.0F, lastRow)));
  const Ints bottom = shiftRight<2>(rounded(clamp(floor(y + height.to), 0.0F, lastRow)));
  store(shiftLeft<kSplatShift>(Ints(kLaneIndices) + group * kLanes) | shiftLeft<kRowShift>(top),
        outlines.firstRow[group]);
  store(onlyWhere(Ints(kLaneIndices) < count, max(bottom - top + 1, 1)), outlines.rows[group]);
}

TERRAZZO_LANEWISE void loadDepths(const Bin& bin, const Entry* entries, int group, Batch& batch) {
  const Floats depth = fromBits(loadFirstsOfPairs(&entries->key));
  batch.set(kDepth, group, depth);
  const float* records[kLanes];
  const View& view = bin.draws->view;
  if (bin.projected->withPlanes) {
    pointAt(entries, bin.projected->ranges.data(), records);
    prefetchRecords(entries + kBatch, bin.projected->ranges.data());
    const Quads range = loadQuads(records, 0);
    batch.set(kNearest, group, range.value[0]);
    batch.set(kFarthest, group, range.value[1]);
    if (view.lights->withShadows) {
      batch.set(kLeastOnPlane, group, view.parallel ? range.value[0] : 1.0F / range.value[1]);
      batch.set(kMostOnPlane, group, view.parallel ? range.value[1] : 1.0F / range.value[0]);
    }
    if (view.lights->withShadows || bin.canvas.withSurfaces) {
      pointAt(entries, bin.projected->planes.data(), records);
      prefetchRecords(entries + kBatch, bin.projected->planes.data());
      const Quads plane = loadQuads(records, 0);
      for (int axis = 0; axis < 3; ++axis) batch.set(kDepthPlaneX + axis, group, plane.value[axis]);
    }
  } else {
    batch.set(kNearest, group, depth);
    batch.set(kFarthest, group, depth);
  }
  if (!bin.canvas.withSurfaces) return;
  pointAt(entries, bin.projected->surfaces.data(), records);
  const Quads surface = loadQuads(records, 0);
  batch.set(kNormalX, group, surface.value[0]);
  batch.set(kNormalY, group, surface.value[1]);
  batch.set(kNormalZ, group, surface.value[2]);
  batch.set(kIdBits, group, surface.value[3]);
}

TERRAZZO_LANEWISE int listRows(const Outlines& outlines, uint16_t* rows) {
  int count = 0;
  for (int group = 0; group < kBatchGroups; ++group) {
#pragma GCC unroll 16
    for (int lane = 0; lane < kLanes; ++lane) {
      storeRun<1 << kRowShift>(outlines.firstRow[group][lane], rows + count);
      count += outlines.rows[group][lane];
    }
  }
  storeRun<0>(0, rows + count);
  return count;
}

// Fetches the values of the splats that sixteen items of rows belong to. Those of one vector are neighbours in the
// batch, so one load and one shuffle do the work of a gather.
class RowSplats {
 public:
  TERRAZZO_LANEWISE RowSplats(const uint16_t* items, const Ints& splats) {
    TERRAZZO_EACH_PART {
      first_[i] = items[i * kPartLanes] >> kSplatShift;
      within_.part[i] = ((splats - static_cast<int32_t>(first_[i])) & (kPartLanes - 1)).part[i];
    }
  }

  TERRAZZO_LANEWISE Floats operator()(const BatchFloats& values) const {
    Floats chosen;
    TERRAZZO_EACH_PART {
      chosen.part[i] = hn::TableLookupLanes(hn::LoadU(kFloat, reinterpret_cast<const float*>(&values) + first_[i]),
                                            hn::IndicesFromVec(kFloat, within_.part[i]));
    }
    return chosen;
  }

 private:
  size_t first_[kParts];
  Ints within_;
};

// Both overloads return the splats' span in x, within a band of rows.
TERRAZZO_LANEWISE Span widthIn(const Ellipses& ellipses, const RowSplats& of, const Span& band) {
  const Floats widestAt = of(ellipses.widestAt);
  const Floats leftAt = clamp(-widestAt, band.from, band.to);
  const Floats rightAt = clamp(widestAt, band.from, band.to);
  const Floats slope = of(ellipses.slope);
  const Floats width = of(ellipses.width);
  const Floats squaredHeight = of(ellipses.squaredHeight);
  return {slope * leftAt - width * roughSqrt(squaredHeight - leftAt * leftAt),
          slope * rightAt + width * roughSqrt(squaredHeight - rightAt * rightAt)};
}

TERRAZZO_LANEWISE Span widthIn(const Wedges& wedges, const RowSplats& of, const Span& band) {
  Span width{of(wedges.left), of(wedges.right)};
  const Floats level = of(wedges.level);
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    const Floats planeY = of(wedges.planeY[k]);
    const Floats overPlaneX = of(wedges.overPlaneX[k]);
    const Floats edge = (level - max(planeY * band.from, planeY * band.to)) * overPlaneX;
    width = select(overPlaneX > 0.0F, Span{max(width.from, edge), width.to}, Span{width.from, min(width.to, edge)});
  }
  return width;
}

// Each row's run goes from the first to the last open block in which the splat may hold a pixel's centre.
TERRAZZO_LANEWISE int32_t* listRuns(const Outlines& outlines, const uint16_t* rows, int count, const IntLanes& open,
                                    int32_t* runs) {
  // Two short loops overlap their iterations better than one long one.
  std::array<FloatLanes, kBatchGroups * kBlocksDown> lefts;
  std::array<FloatLanes, kBatchGroups * kBlocksDown> rights;
  for (int first = 0; first < count; first += kLanes) {
    const Ints item = loadShorts(rows + first);
    const RowSplats of(rows + first, shiftRight<kSplatShift>(item));
    const Ints row = shiftRight<kRowShift>(item) & (kBlocksDown - 1);
    const Floats top = toFloats(row) * kBlockSide - of(outlines.y);
    const Span band{top, top + (kBlockSide - 1)};
    Span width = outlines.withGaussians ? widthIn(outlines.ellipses, of, band) : widthIn(outlines.wedges, of, band);
    if (HWY_UNLIKELY(outlines.withGaussians && outlines.withTriangles))
      width = select(of(outlines.sigma) > 0.0F, widthIn(outlines.wedges, of, band), width);
    const Floats x = of(outlines.x);
    store(x + width.from, lefts[first / kLanes]);
    store(x + width.to, rights[first / kLanes]);
  }
  for (int first = 0; first < count; first += kLanes) {
    const Ints item = loadShorts(rows + first);
    const Ints row = shiftRight<kRowShift>(item) & (kBlocksDown - 1);
    const Floats left = max(ceil(Floats(lefts[first / kLanes])), 0.0F);
    const Floats right = min(Floats(rights[first / kLanes]), kBinWidth - 1);
    const Mask any = (left <= right) & (Ints(kLaneIndices) < count - first);

    const Ints under = (Ints(2) << onlyWhere(any, shiftRight<2>(rounded(floor(right))))) -
                       (Ints(1) << onlyWhere(any, shiftRight<2>(rounded(left))));
    const Ints blocks = under & lookUp<kBlocksDown>(open, row);
    const Ints firstBlock = exponent(toFloats(blocks & (0 - blocks)));
    const Ints length = exponent(toFloats(blocks)) - firstBlock + 1;
    const Mask kept = any & (blocks > 0);
    storeChosen(shiftLeft<16>(length) | item | firstBlock, laneBits(kept), runs);
    runs += std::popcount(laneBits(kept));
  }
  return runs;
}

TERRAZZO_LANEWISE uint16_t* listPairs(const int32_t* runs, const int32_t* end, uint16_t* pairs) {
#pragma GCC unroll 4
  for (; runs != end; ++runs) {
    const uint32_t run = *runs;
    storeRun<1>(static_cast<uint16_t>(run), pairs);
    pairs += run >> 16;
  }
  return pairs;
}

}  // namespace

SplatPairs::SplatPairs(Bin& bin, bool checksFirst) : bin_(bin), sinceCheck_(checksFirst ? kPairsBetweenChecks : 0) {
  std::fill_n(open_.begin(), bin.canvas.rows(), (1 << bin.canvas.columns()) - 1);
}

float SplatPairs::nearestToCome() {
  const auto count = static_cast<ptrdiff_t>(bin_.splats.count);
  if (!bin_.projected->withPlanes) return std::bit_cast<float>(entries()->key);
  if (nearestFrom_.empty()) {
    cpu::sortEntries(bin_.splats);
    nearestFrom_.resize(count / kBatch + 1);
    Floats nearest = std::numeric_limits<float>::infinity();
    // The padding after the last entry may be any splat, which only makes the bound safer.
    for (ptrdiff_t first = (count - 1) / kLanes * kLanes; first >= first_; first -= kLanes) {
      const float* ranges[kLanes];
      pointAt(bin_.splats.begin() + first, bin_.projected->ranges.data(), ranges);
      nearest = min(nearest, loadQuads(ranges, 0).value[0]);
      if (first % kBatch == 0) nearestFrom_[first / kBatch] = smallest(nearest);
    }
  }
  return nearestFrom_[first_ / kBatch];
}

// Clears the bits of the blocks that have become opaque. One stays open while a splat to come may reach in front of a
// mesh that it has passed. Returns whether any block is still open.
bool SplatPairs::closeOpaqueBlocks() {
  std::array<uint16_t, kBlocks> litPixels;
#pragma GCC unroll 16
  for (int block = 0; block < kBlocks; ++block)
    litPixels[block] = laneBits(Floats(bin_.canvas.colors[block].transmittance) > kOpaqueTransmittance);
  uint32_t any = 0;
  for (int row = 0; row < kBlocksDown; ++row) {
    uint32_t lit = laneBits(loadShorts(&litPixels[size_t{kBlocksAcross} * row]) > 0);
    for (uint32_t dark = bin_.withMeshes() ? open_[row] & ~lit : 0; dark != 0; dark &= dark - 1) {
      const int column = std::countr_zero(dark);
      const FloatLanes& passed = bin_.meshes.gaps[row * kBlocksAcross + column].nearest;
      if (anyAbove(passed, 0) && laneBits(Floats(passed) >= nearestToCome()) != 0) lit |= 1U << column;
    }
    any |= open_[row] &= static_cast<int32_t>(lit);
  }
  return any != 0;
}

bool SplatPairs::nextBatch() {
  static_assert(SortedEntries::kPadding >= 2 * kBatch, "whole batches are loaded, and the next one is prefetched");
  first_ += kBatch;
  const auto left = static_cast<int>(static_cast<ptrdiff_t>(bin_.splats.count) - first_);
  if (left <= 0) return false;
  cpu::sortEntries(bin_.splats, first_ + ptrdiff_t{2} * kBatch);
  if (sinceCheck_ >= kPairsBetweenChecks) {
    if (!closeOpaqueBlocks()) return false;
    sinceCheck_ = 0;
  }

  const Entry* const own = entries();
  Outlines outlines;
  for (int group = 0; group < kBatchGroups; ++group) {
    const Entry* const some = own + group * kLanes;
    loadGroup(bin_, some, left - group * kLanes, group, batch_, outlines);
    if (bin_.withMeshes() || bin_.canvas.withSurfaces || bin_.draws->view.lights->withShadows)
      loadDepths(bin_, some, group, batch_);
    prefetchRecords(some + kBatch, bin_.projected->records.data());
    if (outlines.withTriangles) prefetchRecords(some + kBatch, bin_.projected->windows.data());
  }

  std::array<uint16_t, kBatch * kBlocksDown + kLanes> rows;
  std::array<int32_t, kBatch * kBlocksDown + kLanes> runs;  // length << 16 | first item
  const int32_t* runsEnd = listRuns(outlines, rows.data(), listRows(outlines, rows.data()), open_, runs.data());
  end_ = listPairs(runs.data(), runsEnd, items_.data());
  storeRun<0>(kBatch << kSplatShift, end_);
  sinceCheck_ += end_ - items_.data() + kBatch;  // a batch that blends nothing counts too, so that a covered bin ends
  return true;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
