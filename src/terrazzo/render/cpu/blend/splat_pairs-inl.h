// Lists a bin's (splat, block) pairs, and evaluates a splat's alpha in a block. Alpha blending and its backward pass
// both use it.
#if defined(TERRAZZO_SPLAT_PAIRS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_SPLAT_PAIRS_INL_H
#undef TERRAZZO_SPLAT_PAIRS_INL_H
#else
#define TERRAZZO_SPLAT_PAIRS_INL_H
#endif

#include <bit>

#include "terrazzo/render/cpu/blend/bin_stages-inl.h"
#include "terrazzo/render/cpu/simd/records-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

inline constexpr int kBatchGroups = 4;
inline constexpr int kBatch = kBatchGroups * kLanes;

// Added to log2(alpha), this leaves it in the low bits of a float as a fixed-point number, less one.
inline constexpr float kExponentBias = 1023;
inline constexpr int kExponentShift = 9;

// An item is splat << 8 | row << 4 | column, of which the low byte is the block.
inline constexpr int kRowShift = 4;
inline constexpr int kSplatShift = 8;
static_assert(kBlocksAcross == 1 << kRowShift && kBlocks <= 1 << kSplatShift && kBlocksDown <= kLanes);

// At a pixel (x, y) of the bin, log2(alpha) + kExponentBias is peak - (a x + b y + p)^2 - (c y + q)^2 for a Gaussian,
// which is its conic in factored form. For a triangle it is peak + sigma log2(w), where w is the least of its three
// planes.
// clang-format off
enum Field {
  kA, kB, kC, kP, kRed, kGreen, kBlue, kPeak,
  kEdges,  // three fours: the x, y and constant of a triangle's plane, and one unused
  kQ = kEdges + 12, kDepth, kNormalX, kNormalY, kNormalZ, kIdBits,
  kSigma,  // positive only for a triangle, and set only in a frame that has some
  kNearest, kFarthest, kDepthPlaneX, kDepthPlaneY, kDepthPlaneZ,  // see DepthRange and SplatPlane
  kLeastOnPlane, kMostOnPlane,  // the range, as the plane gives it: inverted, unless the view is parallel
  kFields
};
// clang-format on

// The fields of a batch of splats. Those before kQ are read in fours. With AVX-512, blending is bound by
// loads rather than arithmetic, so there a splat's four are adjacent, and one load and four shuffles fetch them.
class Batch {
 public:
  TERRAZZO_LANEWISE void set(int field, int group, const Floats& values) { store(values, fields_[field][group]); }

  TERRAZZO_LANEWISE void setFour(int first, int group, const Quads& four) {
    if constexpr (kInFours) return storeRecords(four, &values()[placeOf(first, group * kLanes)]);
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k) set(first + k, group, four.value[k]);
  }

  TERRAZZO_LANEWISE float at(int field, size_t splat) const { return values()[placeOf(field, splat)]; }

  // Broadcasts four fields of one splat to all lanes.
  TERRAZZO_LANEWISE Quads fourAt(int first, size_t splat) const {
#if HWY_TARGET <= HWY_AVX3
    const auto four = hn::LoadDup128(kFloat, &values()[placeOf(first, splat)]);
    Quads spread;
    spread.value[0].part[0] = hn::Broadcast<0>(four);
    spread.value[1].part[0] = hn::Broadcast<1>(four);
    spread.value[2].part[0] = hn::Broadcast<2>(four);
    spread.value[3].part[0] = hn::Broadcast<3>(four);
    return spread;
#else
    return {{at(first, splat), at(first + 1, splat), at(first + 2, splat), at(first + 3, splat)}};
#endif
  }

 private:
  static constexpr bool kInFours = HWY_TARGET <= HWY_AVX3;

  static constexpr size_t placeOf(size_t field, size_t splat) {
    return kInFours && field < kQ ? field / 4 * 4 * kBatch + field % 4 + 4 * splat : field * kBatch + splat;
  }
  float* values() { return reinterpret_cast<float*>(&fields_); }
  const float* values() const { return reinterpret_cast<const float*>(&fields_); }

  std::array<std::array<FloatLanes, kBatchGroups>, kFields> fields_;
};

// Takes a bin's splats a batch at a time, front to back, and lists the blocks of the canvas that each may still change.
class SplatPairs {
 public:
  // With `checksFirst`, blocks that are opaque from the start get no pairs.
  explicit SplatPairs(Bin& bin, bool checksFirst = false);

  // Returns false when no splat is left, or all blocks are opaque. The previous batch must have been blended.
  bool nextBatch();

  const Batch& batch() const { return batch_; }
  const Entry* entries() const { return bin_.splats.begin() + first_; }
  // A splat's items are consecutive. Sixteen sentinels follow the end, and name a splat beyond the batch.
  const uint16_t* begin() const { return items_.data(); }
  const uint16_t* end() const { return end_; }

 private:
  bool closeOpaqueBlocks();
  float nearestToCome();

  Batch batch_;
  Bin& bin_;
  IntLanes open_{};  // a bit for each block of each row, set until the block is opaque
  ptrdiff_t first_ = -kBatch;
  ptrdiff_t sinceCheck_;
  uint16_t* end_ = nullptr;
  std::vector<float> nearestFrom_;  // the nearest depth of any splat from each batch on; empty until it is needed
  std::array<uint16_t, kBatch * kBlocks + kLanes> items_;
};

inline constexpr auto kBlockColumns = [] {
  std::array<FloatLanes, kBlocksAcross> table{};
  for (int block = 0; block < kBlocksAcross; ++block) {
    table[block] = makeLanes<float>([&](int lane) { return block * kBlockSide + lane % kBlockSide; });
  }
  return table;
}();

inline constexpr auto kBlockRows = [] {
  std::array<FloatLanes, kBlocksDown> table{};
  for (int block = 0; block < kBlocksDown; ++block) {
    table[block] = makeLanes<float>([&](int lane) { return block * kBlockSide + lane / kBlockSide; });
  }
  return table;
}();

// Returns exp2 of a biased exponent. Shifted into place, its bits are a float that is exact at whole exponents and
// linear between them. A cubic in the fraction corrects that to within 1e-4.
TERRAZZO_LANEWISE Floats alphaOf(const Floats& biased, const Ints& cap) {
  const Ints bits = bitsOf(biased);
  const Ints linear = shiftLeft<kExponentShift>(min(bits, cap));
  // These exponents all have the three bits that the mask keeps, so that one step gives the mantissa over 2^15.
  const Floats bend = polynomial(fromBits(linear & 0x387FFFFF), 0.078024357F * 0x1p45F, -0.0080053336F * 0x1p30F,
                                 -0.52222927F * 0x1p15F, 2.4521355F);
  return fromBits(onlyWhere(bits > std::bit_cast<int32_t>(kExponentBias + kLog2MinAlpha), linear + bitsOf(bend)));
}

struct Pair {
  const Batch& batch;
  size_t splat;
  size_t block;

  // Loading each byte on its own takes fewer instructions than shifting and masking.
  TERRAZZO_LANEWISE Pair(const Batch& own, const uint16_t& item)
      : batch(own),
        splat(reinterpret_cast<const uint8_t*>(&item)[1]),
        block(reinterpret_cast<const uint8_t*>(&item)[0]) {
    static_assert(kSplatShift == 8 && std::endian::native == std::endian::little);
  }

  TERRAZZO_LANEWISE Floats x() const { return kBlockColumns[block % kBlocksAcross]; }
  TERRAZZO_LANEWISE Floats y() const { return loadUnaligned(kBlockRows[0].data() + (block & -size_t{kBlocksAcross})); }

  TERRAZZO_LANEWISE float operator[](int field) const { return batch.at(field, splat); }
  TERRAZZO_LANEWISE Quads fourFrom(int field) const { return batch.fourAt(field, splat); }
  TERRAZZO_LANEWISE bool isTriangle() const { return (*this)[kSigma] > 0; }
};

// Returns the depths at which rays meet a SplatPlane, held within a splat's range.
TERRAZZO_LANEWISE Floats depthOnPlane(const Floats3& plane, const Floats3& ray, bool parallel, const Floats& nearest,
                                      const Floats& farthest) {
  const Floats value = dot(plane, ray);
  return clamp(parallel ? value : 1.0F / max(value, kTiny), nearest, farthest);
}

// Each pixel's offset from the splat's centre, in the frame in which the Gaussian is isotropic.
struct Whitened {
  Floats p;
  Floats q;
};

TERRAZZO_LANEWISE Whitened whitened(const Pair& pair) {
  const Floats y = pair.y();
  const auto [a, b, c, p] = pair.fourFrom(kA).value;
  return {a * pair.x() + (b * y + p), c * y + pair[kQ]};
}

TERRAZZO_LANEWISE Floats exponentOf(const Pair& pair, const Whitened& at) {
  return pair[kPeak] - at.q * at.q - at.p * at.p;
}

// Each pixel's distance inside each edge of a triangle, divided by the inradius.
struct Insets {
  Floats of[3];
  Floats least;

  TERRAZZO_LANEWISE explicit Insets(const Pair& pair) {
    const Floats x = pair.x();
    const Floats y = pair.y();
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k) {
      const Quads plane = pair.fourFrom(kEdges + 4 * k);
      of[k] = plane.value[0] * x + (plane.value[1] * y + plane.value[2]);
    }
    least = min(min(of[0], of[1]), of[2]);
  }
};

// A float's bits are its log2 at powers of two. The quartic corrects the values between them, to 2e-4, and is exact at
// both ends, so that a steep window still peaks at 1.
TERRAZZO_LANEWISE Floats log2Inset(const Floats& inset) {
  const Ints bits = bitsOf(inset);
  return toFloats(bits) * 0x1p-23F +
         polynomial(mantissa(bits), -0.0821303649F, 0.649709657F, -2.13413025F, 3.08637863F, -128.519828F);
}

TERRAZZO_LANEWISE Floats exponentOf(const Pair& pair, const Insets& at) {
  return onlyWhere(at.least > 0.0F, pair[kSigma] * log2Inset(at.least) + pair[kPeak]);
}

template <bool kTriangles>
TERRAZZO_LANEWISE Floats exponentOf(const Pair& pair) {
  if (!kTriangles || !pair.isTriangle()) return exponentOf(pair, whitened(pair));
  return exponentOf(pair, Insets(pair));
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
