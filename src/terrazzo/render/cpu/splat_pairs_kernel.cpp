// A batch of splats becomes a list of (splat, row of blocks), that a list of runs of blocks, and that a list of
// (splat, block) pairs. No step branches on a splat's size.
#include <algorithm>
#include <bit>

#include "terrazzo/render/cpu/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/splat_pairs_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/packed_color-inl.h"
#include "terrazzo/render/cpu/splat_pairs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// Finding which blocks are still open costs about as much as blending fifty pairs.
constexpr int kPairsBetweenChecks = 1024;

// A group's ellipses: at dy below the centre, one spans x + slope dy +- width sqrt(squaredHeight - dy^2).
struct Outlines {
  FloatLanes x, y, slope, width, squaredHeight;
  FloatLanes widestAt;  // the dy of the rightmost point
  IntLanes firstRow;    // as an item
  IntLanes rows;
};

template <class Record>
TERRAZZO_LANEWISE void pointAt(const Entry* entries, const Record* records, const float* (&lanes)[kLanes]) {
#pragma GCC unroll 16
  for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = reinterpret_cast<const float*>(records + entries[lane].slot);
}

// Only the first `count` lanes get rows.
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
  const Floats a = first.value[2];
  const Floats b = first.value[3];
  const Floats c = second.value[0];
  const Floats3 color = unpackColor(second.value[2], second.value[3]);
  store(a, batch.fields[kA][group]);
  store(b, batch.fields[kB][group]);
  store(c, batch.fields[kC][group]);
  store(-(a * x + b * y), batch.fields[kP][group]);
  store(-(c * y), batch.fields[kQ][group]);
  store(second.value[1] + kExponentBias, batch.fields[kPeak][group]);
  store(color.x, batch.fields[kRed][group]);
  store(color.y, batch.fields[kGreen][group]);
  store(color.z, batch.fields[kBlue][group]);

  constexpr float kRoom = 1.002F;  // for the rough roots
  const Floats height = roughSqrt(second.value[1] - kLog2MinAlpha) * roughInverse(c) * kRoom;
  const Floats inverseA = 1.0F / a;
  const Floats slope = -b * inverseA;
  const Floats width = c * inverseA;
  store(x, outlines.x);
  store(y, outlines.y);
  store(slope, outlines.slope);
  store(width, outlines.width);
  store(height * height, outlines.squaredHeight);
  store(height * slope * roughInverseSqrt(slope * slope + width * width), outlines.widestAt);
  const auto lastRow = static_cast<float>(bin.canvas.pixels.height() - 1);
  const Ints top = shiftRight<2>(rounded(clamp(ceil(y - height), 0.0F, lastRow)));
  const Ints bottom = shiftRight<2>(rounded(clamp(floor(y + height), 0.0F, lastRow)));
  store(shiftLeft<kSplatShift>(Ints(kLaneIndices) + group * kLanes) | shiftLeft<kRowShift>(top), outlines.firstRow);
  store(onlyWhere(Ints(kLaneIndices) < count, max(bottom - top + 1, 0)), outlines.rows);
}

TERRAZZO_LANEWISE void loadDepths(const Bin& bin, const Entry* entries, int group, Batch& batch) {
  for (int lane = 0; lane < kLanes; ++lane) batch.fields[kDepth][group][lane] = std::bit_cast<float>(entries[lane].key);
  store(Floats(kTieRatio) / batch.fields[kDepth][group], batch.fields[kNearness][group]);
  if (!bin.canvas.withSurfaces) return;
  const float* records[kLanes];
  pointAt(entries, bin.projected->surfaces.data(), records);
  const Quads surface = loadQuads(records, 0);
  store(surface.value[0], batch.fields[kNormalX][group]);
  store(surface.value[1], batch.fields[kNormalY][group]);
  store(surface.value[2], batch.fields[kNormalZ][group]);
  store(surface.value[3], batch.fields[kIdBits][group]);
}

TERRAZZO_LANEWISE int listRows(const Outlines& outlines, uint16_t* rows) {
  int count = 0;
#pragma GCC unroll 16
  for (int lane = 0; lane < kLanes; ++lane) {
    storeRun<1 << kRowShift>(outlines.firstRow[lane], rows + count);
    count += outlines.rows[lane];
  }
  return count;
}

// Each row's run goes from the first to the last open block in which the ellipse may hold a pixel's centre.
TERRAZZO_LANEWISE int32_t* listRuns(const Outlines& outlines, const uint16_t* rows, int count, const IntLanes& open,
                                    int32_t* runs) {
  for (int first = 0; first < count; first += kLanes) {
    const Ints item = loadShorts(rows + first);
    const Ints lane = shiftRight<kSplatShift>(item) & (kLanes - 1);
    const Ints row = shiftRight<kRowShift>(item) & (kLanes - 1);
    const Floats top = toFloats(row) * kBlockSide - lookUp(outlines.y, lane);
    const Floats bottom = top + (kBlockSide - 1);
    const Floats widestAt = lookUp(outlines.widestAt, lane);
    const Floats leftAt = clamp(-widestAt, top, bottom);
    const Floats rightAt = clamp(widestAt, top, bottom);
    const Floats x = lookUp(outlines.x, lane);
    const Floats slope = lookUp(outlines.slope, lane);
    const Floats width = lookUp(outlines.width, lane);
    const Floats squaredHeight = lookUp(outlines.squaredHeight, lane);
    const Floats left = max(ceil(x + slope * leftAt - width * roughSqrt(squaredHeight - leftAt * leftAt)), 0.0F);
    const Floats right = min(x + slope * rightAt + width * roughSqrt(squaredHeight - rightAt * rightAt), kBinWidth - 1);
    const Mask any = (left <= right) & (Ints(kLaneIndices) < count - first);

    const Ints under = (Ints(2) << onlyWhere(any, shiftRight<2>(rounded(floor(right))))) -
                       (Ints(1) << onlyWhere(any, shiftRight<2>(rounded(left))));
    const Ints blocks = under & lookUp(open, row);
    const Ints firstBlock = exponent(toFloats(blocks & (0 - blocks)));
    const Ints length = exponent(toFloats(blocks)) - firstBlock + 1;
    const Mask kept = any & (blocks > 0);
    storeChosen(shiftLeft<16>(length) | item | firstBlock, kept, runs);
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

// Clears the bits of the blocks that light no longer reaches. Returns whether any is left.
TERRAZZO_LANEWISE bool closeOpaqueBlocks(const Canvas& canvas, IntLanes& open) {
  uint32_t any = 0;
  for (int row = 0; row < kBlocksDown; ++row) {
    if (open[row] == 0) continue;
    uint32_t lit = 0;
#pragma GCC unroll 16
    for (int column = 0; column < kBlocksAcross; ++column) {
      const Floats transmittance = canvas.colors[row * kBlocksAcross + column].transmittance;
      lit |= static_cast<uint32_t>(laneBits(transmittance > kOpaqueTransmittance) != 0) << column;
    }
    any |= open[row] &= static_cast<int32_t>(lit);
  }
  return any != 0;
}

}  // namespace

SplatPairs::SplatPairs(const Bin& bin) : bin_(bin) {
  std::fill_n(open_.begin(), bin.canvas.rows(), (1 << bin.canvas.columns()) - 1);
}

bool SplatPairs::nextBatch() {
  static_assert(SortedEntries::kPadding >= 2 * kBatch, "whole batches are loaded, and the next one is prefetched");
  first_ += kBatch;
  const auto left = static_cast<int>(static_cast<ptrdiff_t>(bin_.splats.count) - first_);
  if (left <= 0) return false;
  if (sinceCheck_ >= kPairsBetweenChecks) {
    if (!closeOpaqueBlocks(bin_.canvas, open_)) return false;
    sinceCheck_ = 0;
  }

  const Entry* const own = entries();
  std::array<Outlines, kBatchGroups> outlines;
  for (int group = 0; group < kBatchGroups; ++group) {
    loadGroup(bin_, own + group * kLanes, left - group * kLanes, group, batch_, outlines[group]);
    if (!bin_.triangles.empty() || bin_.canvas.withSurfaces) loadDepths(bin_, own + group * kLanes, group, batch_);
  }

  std::array<std::array<uint16_t, kLanes * kBlocksDown + kLanes>, kBatchGroups> rows;
  std::array<int, kBatchGroups> rowCounts;
  for (int group = 0; group < kBatchGroups; ++group) rowCounts[group] = listRows(outlines[group], rows[group].data());

  std::array<int32_t, kBatch * kBlocksDown + kLanes> runs;  // length << 16 | first item
  int32_t* runsEnd = runs.data();
  for (int group = 0; group < kBatchGroups; ++group) {
#pragma GCC unroll 16
    for (int lane = 0; lane < kLanes; ++lane) {
      __builtin_prefetch(&bin_.projected->records[own[kBatch + group * kLanes + lane].slot]);
    }
    runsEnd = listRuns(outlines[group], rows[group].data(), rowCounts[group], open_, runsEnd);
  }

  end_ = listPairs(runs.data(), runsEnd, items_.data());
  end_[0] = end_[1] = kBatch << kSplatShift;
  sinceCheck_ += end_ - items_.data() + kBatch;  // a batch that blends nothing counts too, so that a covered bin ends
  return true;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
