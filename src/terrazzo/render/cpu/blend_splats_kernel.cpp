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
constexpr float kLog2MaxAlpha = -0.01449957F;  // of kMaxSplatAlpha

// One value for each splat of a batch.
struct Column {
  std::array<FloatLanes, kBatchGroups> groups;

  float operator[](unsigned splat) const { return reinterpret_cast<const float*>(this)[splat]; }
};

// At a pixel (x, y) of the bin, log2(alpha) + kExponentBias = peak - (a x + b y + p)^2 - (c y + q)^2.
struct Batch {
  Column a, b, c, p, q, peak;
  Column red, green, blue;
  Column nearness;
  Column depth, normalX, normalY, normalZ, idBits;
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
  const Floats x = first.value[0] - static_cast<float>(bin.canvas.pixels.left);
  const Floats y = first.value[1] - static_cast<float>(bin.canvas.pixels.top);
  const Floats a = first.value[2];
  const Floats b = first.value[3];
  const Floats c = second.value[0];
  const Floats3 color = unpackColor(second.value[2], second.value[3]);
  store(a, batch.a.groups[group]);
  store(b, batch.b.groups[group]);
  store(c, batch.c.groups[group]);
  store(-(a * x + b * y), batch.p.groups[group]);
  store(-(c * y), batch.q.groups[group]);
  store(second.value[1] + kExponentBias, batch.peak.groups[group]);
  store(color.x, batch.red.groups[group]);
  store(color.y, batch.green.groups[group]);
  store(color.z, batch.blue.groups[group]);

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
  const Ints top = shiftRight<2>(truncated(clamp(ceil(y - height), 0.0F, lastRow)));
  const Ints bottom = shiftRight<2>(truncated(clamp(y + height, 0.0F, lastRow)));
  store(shiftLeft<kSplatShift>(Ints(kLaneIndices) + group * kLanes) | shiftLeft<kRowShift>(top), outlines.firstRow);
  store(onlyWhere(Ints(kLaneIndices) < count, max(bottom - top + 1, 0)), outlines.rows);
}

TERRAZZO_LANEWISE void loadDepths(const Bin& bin, const Entry* entries, int group, Batch& batch) {
  for (int lane = 0; lane < kLanes; ++lane) batch.depth.groups[group][lane] = std::bit_cast<float>(entries[lane].key);
  store(Floats(kTieRatio) / batch.depth.groups[group], batch.nearness.groups[group]);
  if (!bin.canvas.withSurfaces) return;
  const float* records[kLanes];
  pointAt(entries, bin.projected->surfaces.data(), records);
  const Quads surface = loadQuads(records, 0);
  store(surface.value[0], batch.normalX.groups[group]);
  store(surface.value[1], batch.normalY.groups[group]);
  store(surface.value[2], batch.normalZ.groups[group]);
  store(surface.value[3], batch.idBits.groups[group]);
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

    const Ints under = (Ints(2) << onlyWhere(any, shiftRight<2>(truncated(right)))) -
                       (Ints(1) << onlyWhere(any, shiftRight<2>(truncated(left))));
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
TERRAZZO_LANEWISE Floats alphaOf(const Floats& biased) {
  const Ints bits = bitsOf(biased);
  const Ints linear = shiftLeft<kExponentShift>(min(bits, std::bit_cast<int32_t>(kExponentBias + kLog2MaxAlpha)));
  const Floats bend = polynomial(mantissa(linear), 0.078024357F, -0.0080053336F, -0.52222927F, 2.4521355F);
  return fromBits(onlyWhere(bits > std::bit_cast<int32_t>(kExponentBias + kLog2MinAlpha), linear + bitsOf(bend)));
}

// Stops at a pair that has a mesh fragment in front of it.
template <bool kMeshes, bool kSurfaces>
HWY_NOINLINE const uint16_t* blendPairs(const Batch& batch, const uint16_t* pairs, const uint16_t* end, Bin& bin) {
  for (; pairs != end; ++pairs) {
    const unsigned splat = *pairs >> kSplatShift;
    const unsigned block = *pairs & ((1 << kSplatShift) - 1);
    if (kMeshes && HWY_UNLIKELY(batch.nearness[splat] < bin.meshes.nextNearness[block])) break;
    const Floats y = kBlockRows[block / kBlocksAcross];
    const Floats p =
        batch.a[splat] * Floats(kBlockColumns[block % kBlocksAcross]) + (batch.b[splat] * y + batch.p[splat]);
    const Floats q = batch.c[splat] * y + batch.q[splat];
    Canvas::Color& color = bin.canvas.colors[block];
    const Floats before = color.transmittance;
    const Floats weight = alphaOf(batch.peak[splat] - q * q - p * p) * before;
    const Floats after = before - weight;
    store(color.sum + Floats3(batch.red[splat], batch.green[splat], batch.blue[splat]) * weight, color.sum);
    store(after, color.transmittance);
    if constexpr (kSurfaces) {
      Canvas::Surface& surface = bin.canvas.surfaces[block];
      store(surface.depth + batch.depth[splat] * weight, surface.depth);
      store(surface.normal + Floats3(batch.normalX[splat], batch.normalY[splat], batch.normalZ[splat]) * weight,
            surface.normal);
      const Mask halved = (before > kIdTransmittance) & (after <= kIdTransmittance);
      store(select(halved, bitsOf(batch.idBits[splat]), surface.id), surface.id);
    }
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

void blendSplats(Bin& bin) {
  const bool withMeshes = !bin.triangles.empty();
  const auto blend = bin.canvas.withSurfaces ? (withMeshes ? blendPairs<true, true> : blendPairs<false, true>)
                                             : (withMeshes ? blendPairs<true, false> : blendPairs<false, false>);
  IntLanes open{};  // a bit for each block of each row
  std::fill_n(open.begin(), bin.canvas.rows(), (1 << bin.canvas.columns()) - 1);

  // Copies of the last entry let whole groups be loaded, and the next batch be asked for, without a test.
  const auto count = static_cast<ptrdiff_t>(bin.splats.size());
  bin.splats.resize(count + 2 * kBatch, bin.splats.back());

  Batch batch;
  std::array<Outlines, kBatchGroups> outlines;
  Lists lists;
  ptrdiff_t sinceCheck = 0;
  for (ptrdiff_t first = 0; first < count; first += kBatch) {
    const Entry* entries = &bin.splats[first];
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
    const uint16_t* end = listPairs(lists.runs.data(), runsEnd, lists.pairs.data());
    for (const uint16_t* pair = lists.pairs.data(); (pair = blend(batch, pair, end, bin)) != end;) {
      blendMeshesTo(bin, *pair & ((1 << kSplatShift) - 1), batch.nearness[*pair >> kSplatShift]);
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
