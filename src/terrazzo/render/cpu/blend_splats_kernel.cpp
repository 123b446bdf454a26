// A batch of splats becomes a list of (splat, row of blocks), that a list of runs of blocks, and that a list of
// (splat, block) pairs, which one loop blends. No step branches on a splat's size.
#include <algorithm>
#include <bit>

#include "terrazzo/render/cpu/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/blend_splats_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/bin_stages-inl.h"
#include "terrazzo/render/cpu/packed_color-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

constexpr int kBatchGroups = 4;
constexpr int kBatch = kBatchGroups * kLanes;

// Finding which blocks are still open costs about as much as blending fifty pairs.
constexpr int kPairsBetweenChecks = 1024;

// Added to log2(alpha), this leaves it in the low bits of a float as a fixed-point number, less one.
constexpr float kExponentBias = 1023;
constexpr int kExponentShift = 9;

// At a pixel (x, y) of the bin, log2(alpha) + kExponentBias = peak - (a x + b y + p)^2 - (c y + q)^2.
enum Field { kA, kB, kC, kP, kQ, kPeak, kRed, kGreen, kBlue, kNearness, kDepth, kNormalX, kNormalY, kNormalZ, kIdBits };

struct Batch {
  std::array<std::array<FloatLanes, kBatchGroups>, kIdBits + 1> fields;

  const float* values(size_t splat) const { return reinterpret_cast<const float*>(this) + splat; }
};

// A group's ellipses: at dy below the centre, one spans x + slope dy +- width sqrt(squaredHeight - dy^2).
struct Outlines {
  FloatLanes x, y, slope, width, squaredHeight;
  FloatLanes widestAt;  // the dy of the rightmost point
  IntLanes firstRow;    // as an item
  IntLanes rows;
};

// An item is splat << 8 | row << 4 | column, of which the low byte is the block.
constexpr int kRowShift = 4;
constexpr int kSplatShift = 8;
static_assert(kBlocksAcross == 1 << kRowShift && kBlocks <= 1 << kSplatShift && kBlocksDown <= kLanes);

struct Lists {
  std::array<std::array<uint16_t, kLanes * kBlocksDown + kLanes>, kBatchGroups> rows;
  std::array<int32_t, kBatch * kBlocksDown + kLanes> runs;  // length << 16 | first item
  std::array<uint16_t, kBatch * kBlocks + kLanes> pairs;
};

constexpr auto kBlockColumns = [] {
  std::array<FloatLanes, kBlocksAcross> table{};
  for (int block = 0; block < kBlocksAcross; ++block) {
    table[block] = makeLanes<float>([&](int lane) { return block * kBlockSide + lane % kBlockSide; });
  }
  return table;
}();

constexpr auto kBlockRows = [] {
  std::array<FloatLanes, kBlocksDown> table{};
  for (int block = 0; block < kBlocksDown; ++block) {
    table[block] = makeLanes<float>([&](int lane) { return block * kBlockSide + lane / kBlockSide; });
  }
  return table;
}();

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

// exp2 of a biased exponent. Shifted into place, its bits are a float that is right at whole exponents and linear
// between them; a cubic in the fraction bends that onto the curve, to 1e-4.
TERRAZZO_LANEWISE Floats alphaOf(const Floats& biased, const Ints& cap) {
  const Ints bits = bitsOf(biased);
  const Ints linear = shiftLeft<kExponentShift>(min(bits, cap));
  const Floats bend = polynomial(mantissa(linear), 0.078024357F, -0.0080053336F, -0.52222927F, 2.4521355F);
  return fromBits(onlyWhere(bits > std::bit_cast<int32_t>(kExponentBias + kLog2MinAlpha), linear + bitsOf(bend)));
}

// A pair, with its splat's values at one address so that the loop needs few registers.
struct Pair {
  const float* values;
  size_t block;

  TERRAZZO_LANEWISE Pair(const Batch& batch, size_t item)
      : values(batch.values(item >> kSplatShift)), block(item & ((1 << kSplatShift) - 1)) {}

  TERRAZZO_LANEWISE float operator[](Field field) const { return values[field * kBatch]; }
};

TERRAZZO_LANEWISE Floats exponentOf(const Pair& pair) {
  const Floats y = kBlockRows[pair.block / kBlocksAcross];
  const Floats p = pair[kA] * Floats(kBlockColumns[pair.block % kBlocksAcross]) + (pair[kB] * y + pair[kP]);
  const Floats q = pair[kC] * y + pair[kQ];
  return pair[kPeak] - q * q - p * p;
}

template <bool kSurfaces>
TERRAZZO_LANEWISE void blendPair(const Pair& pair, const Floats& alpha, Canvas& canvas) {
  Canvas::Color& color = canvas.colors[pair.block];
  const Floats before = color.transmittance;
  const Floats weight = alpha * before;
  const Floats after = before - weight;
  store(color.sum + Floats3(pair[kRed], pair[kGreen], pair[kBlue]) * weight, color.sum);
  store(after, color.transmittance);
  if constexpr (kSurfaces) {
    Canvas::Surface& surface = canvas.surfaces[pair.block];
    store(surface.depth + pair[kDepth] * weight, surface.depth);
    store(surface.normal + Floats3(pair[kNormalX], pair[kNormalY], pair[kNormalZ]) * weight, surface.normal);
    const Mask halved = (before > kIdTransmittance) & (after <= kIdTransmittance);
    store(select(halved, bitsOf(pair[kIdBits]), surface.id), surface.id);
  }
}

// Stops at a pair that has a mesh fragment in front of it. Each turn takes three pairs one step further, since the
// steps of one pair wait on each other for longer than the processor looks ahead. It reads two items past `end`.
template <bool kMeshes, bool kSurfaces>
HWY_NOINLINE const uint16_t* blendPairs(const Batch& batch, const uint16_t* items, const uint16_t* end, Bin& bin) {
  const Ints cap = bitsOf(kExponentBias + bin.draws->view.log2MaxAlpha);
  Pair pair(batch, items[0]);
  Pair next(batch, items[1]);
  Floats alpha = alphaOf(exponentOf(pair), cap);
  Floats nextExponent = exponentOf(next);
  for (; items != end; ++items) {
    if (kMeshes && HWY_UNLIKELY(pair[kNearness] < bin.meshes.nextNearness[pair.block])) break;
    blendPair<kSurfaces>(pair, alpha, bin.canvas);
    alpha = alphaOf(nextExponent, cap);
    pair = next;
    next = Pair(batch, items[2]);
    nextExponent = exponentOf(next);
  }
  return items;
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

void blendSplats(Bin& bin) {
  const bool withMeshes = !bin.triangles.empty();
  const auto blend = bin.canvas.withSurfaces ? (withMeshes ? blendPairs<true, true> : blendPairs<false, true>)
                                             : (withMeshes ? blendPairs<true, false> : blendPairs<false, false>);
  IntLanes open{};  // a bit for each block of each row
  std::fill_n(open.begin(), bin.canvas.rows(), (1 << bin.canvas.columns()) - 1);

  static_assert(SortedEntries::kPadding >= 2 * kBatch, "whole batches are loaded, and the next one is prefetched");
  const auto count = static_cast<ptrdiff_t>(bin.splats.count);
  Batch batch;
  std::array<Outlines, kBatchGroups> outlines;
  Lists lists;
  ptrdiff_t sinceCheck = 0;
  for (ptrdiff_t first = 0; first < count; first += kBatch) {
    const Entry* entries = bin.splats.begin() + first;
    std::array<int, kBatchGroups> rows;
    for (int group = 0; group < kBatchGroups; ++group) {
      const Entry* own = entries + group * kLanes;
      loadGroup(bin, own, static_cast<int>(count - first) - group * kLanes, group, batch, outlines[group]);
      if (withMeshes || bin.canvas.withSurfaces) loadDepths(bin, own, group, batch);
    }
    for (int group = 0; group < kBatchGroups; ++group)
      rows[group] = listRows(outlines[group], lists.rows[group].data());
    int32_t* runsEnd = lists.runs.data();
    for (int group = 0; group < kBatchGroups; ++group) {
#pragma GCC unroll 16
      for (int lane = 0; lane < kLanes; ++lane) {
        __builtin_prefetch(&bin.projected->records[entries[kBatch + group * kLanes + lane].slot]);
      }
      runsEnd = listRuns(outlines[group], lists.rows[group].data(), rows[group], open, runsEnd);
    }
    uint16_t* end = listPairs(lists.runs.data(), runsEnd, lists.pairs.data());
    end[0] = end[1] = 0;
    for (const uint16_t* item = lists.pairs.data(); (item = blend(batch, item, end, bin)) != end;) {
      const Pair pair(batch, *item);
      blendMeshesTo(bin, static_cast<int>(pair.block), pair[kNearness]);
    }

    // A batch that blends nothing counts too, so that a covered bin ends.
    sinceCheck += end - lists.pairs.data() + kBatch;
    if (sinceCheck < kPairsBetweenChecks) continue;
    if (!closeOpaqueBlocks(bin.canvas, open)) return;
    sinceCheck = 0;
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
