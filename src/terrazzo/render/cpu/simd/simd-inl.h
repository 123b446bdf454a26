// Arithmetic on sixteen lanes, as one, two, four or sixteen of the target's Highway vectors. Kernels are written once
// against these types. Highway includes this file again for each target.
#if defined(TERRAZZO_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_SIMD_INL_H
#undef TERRAZZO_SIMD_INL_H
#else
#define TERRAZZO_SIMD_INL_H
#endif

#include <hwy/highway.h>

#include <bit>
#include <cstring>

#include "terrazzo/render/prepared/lanes.h"

// Sixteen copies of every scalar operation, or of its checks, would only make the build slow.
#undef TERRAZZO_LANEWISE
#undef TERRAZZO_EACH_PART
#if HWY_TARGET == HWY_SCALAR || defined(__SANITIZE_ADDRESS__)
#define TERRAZZO_LANEWISE inline
#define TERRAZZO_EACH_PART for (int i = 0; i < kParts; ++i)
#else
#define TERRAZZO_LANEWISE HWY_INLINE
#define TERRAZZO_EACH_PART _Pragma("GCC unroll 4") for (int i = 0; i < kParts; ++i)
#endif

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, kLanes>;
using IntTag = hn::RebindToSigned<FloatTag>;
inline constexpr FloatTag kFloat;
inline constexpr IntTag kInt;
inline constexpr int kPartLanes = hn::MaxLanes(kFloat);
inline constexpr int kParts = kLanes / kPartLanes;

struct Floats {
  hn::Vec<FloatTag> part[kParts];

  Floats() = default;
  TERRAZZO_LANEWISE Floats(float value) { TERRAZZO_EACH_PART part[i] = hn::Set(kFloat, value); }
  TERRAZZO_LANEWISE Floats(const FloatLanes& lanes) {
    TERRAZZO_EACH_PART part[i] = hn::Load(kFloat, lanes.data() + i * kPartLanes);
  }
};

struct Ints {
  hn::Vec<IntTag> part[kParts];

  Ints() = default;
  TERRAZZO_LANEWISE Ints(int32_t value) { TERRAZZO_EACH_PART part[i] = hn::Set(kInt, value); }
  TERRAZZO_LANEWISE Ints(const IntLanes& lanes) {
    TERRAZZO_EACH_PART part[i] = hn::Load(kInt, lanes.data() + i * kPartLanes);
  }
};

struct Mask {
  hn::Mask<FloatTag> part[kParts];
};

// Defines `Result signature` as `expression` for each part i.
#undef TERRAZZO_DEFINE
#define TERRAZZO_DEFINE(Result, signature, expression) \
  TERRAZZO_LANEWISE Result signature {                 \
    Result result;                                     \
    TERRAZZO_EACH_PART result.part[i] = expression;    \
    return result;                                     \
  }

// clang-format off
TERRAZZO_DEFINE(Floats, operator+(const Floats& a, const Floats& b), hn::Add(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Floats, operator-(const Floats& a, const Floats& b), hn::Sub(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Floats, operator*(const Floats& a, const Floats& b), hn::Mul(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Floats, operator/(const Floats& a, const Floats& b), hn::Div(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Floats, operator-(const Floats& a), hn::Neg(a.part[i]))
TERRAZZO_DEFINE(Floats, min(const Floats& a, const Floats& b), hn::Min(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Floats, max(const Floats& a, const Floats& b), hn::Max(a.part[i], b.part[i]))
// With two stored arrays, the call would otherwise find std::min or std::max, which returns one of them whole.
void min(const FloatLanes&, const FloatLanes&) = delete;
void max(const FloatLanes&, const FloatLanes&) = delete;
void min(const IntLanes&, const IntLanes&) = delete;
void max(const IntLanes&, const IntLanes&) = delete;
void min(const Vec3Lanes&, const Vec3Lanes&) = delete;
void max(const Vec3Lanes&, const Vec3Lanes&) = delete;
TERRAZZO_DEFINE(Floats, abs(const Floats& a), hn::Abs(a.part[i]))
TERRAZZO_DEFINE(Floats, sqrt(const Floats& a), hn::Sqrt(a.part[i]))
TERRAZZO_DEFINE(Floats, floor(const Floats& a), hn::Floor(a.part[i]))
TERRAZZO_DEFINE(Floats, ceil(const Floats& a), hn::Ceil(a.part[i]))
TERRAZZO_DEFINE(Mask, operator<(const Floats& a, const Floats& b), hn::Lt(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Mask, operator>(const Floats& a, const Floats& b), hn::Gt(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Mask, operator<=(const Floats& a, const Floats& b), hn::Le(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Mask, operator>=(const Floats& a, const Floats& b), hn::Ge(a.part[i], b.part[i]))

// These two are accurate to 11 bits.
#if HWY_ARCH_X86 && HWY_TARGET != HWY_SCALAR
TERRAZZO_DEFINE(Floats, roughInverse(const Floats& a), hn::ApproximateReciprocal(a.part[i]))
TERRAZZO_DEFINE(Floats, roughInverseSqrt(const Floats& a), hn::ApproximateReciprocalSqrt(a.part[i]))
#else
TERRAZZO_LANEWISE Floats roughInverse(const Floats& a) { return 1.0F / a; }
TERRAZZO_LANEWISE Floats roughInverseSqrt(const Floats& a) { return 1.0F / sqrt(a); }
#endif

TERRAZZO_DEFINE(Ints, operator+(const Ints& a, const Ints& b), hn::Add(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Ints, operator-(const Ints& a, const Ints& b), hn::Sub(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Ints, operator*(const Ints& a, const Ints& b), hn::Mul(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Ints, operator&(const Ints& a, const Ints& b), hn::And(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Ints, operator|(const Ints& a, const Ints& b), hn::Or(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Ints, min(const Ints& a, const Ints& b), hn::Min(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Ints, max(const Ints& a, const Ints& b), hn::Max(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Mask, operator<(const Ints& a, const Ints& b), hn::RebindMask(kFloat, hn::Lt(a.part[i], b.part[i])))
TERRAZZO_DEFINE(Mask, operator>(const Ints& a, const Ints& b), hn::RebindMask(kFloat, hn::Gt(a.part[i], b.part[i])))
TERRAZZO_DEFINE(Mask, operator==(const Ints& a, const Ints& b), hn::RebindMask(kFloat, hn::Eq(a.part[i], b.part[i])))
TERRAZZO_DEFINE(Ints, operator<<(const Ints& a, const Ints& bits), hn::Shl(a.part[i], bits.part[i]))
TERRAZZO_DEFINE(Ints, operator>>(const Ints& a, const Ints& bits), hn::Shr(a.part[i], bits.part[i]))
template <int kBits>
TERRAZZO_DEFINE(Ints, shiftLeft(const Ints& a), hn::ShiftLeft<kBits>(a.part[i]))
template <int kBits>  // keeps the sign
TERRAZZO_DEFINE(Ints, shiftRight(const Ints& a), hn::ShiftRight<kBits>(a.part[i]))

TERRAZZO_DEFINE(Ints, truncated(const Floats& a), hn::ConvertTo(kInt, a.part[i]))
TERRAZZO_DEFINE(Floats, toFloats(const Ints& a), hn::ConvertTo(kFloat, a.part[i]))
TERRAZZO_DEFINE(Ints, bitsOf(const Floats& a), hn::BitCast(kInt, a.part[i]))
TERRAZZO_DEFINE(Floats, fromBits(const Ints& a), hn::BitCast(kFloat, a.part[i]))

TERRAZZO_DEFINE(Mask, operator&(const Mask& a, const Mask& b), hn::And(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Mask, operator|(const Mask& a, const Mask& b), hn::Or(a.part[i], b.part[i]))
TERRAZZO_DEFINE(Floats, select(const Mask& mask, const Floats& yes, const Floats& no),
                hn::IfThenElse(mask.part[i], yes.part[i], no.part[i]))
TERRAZZO_DEFINE(Ints, select(const Mask& mask, const Ints& yes, const Ints& no),
                hn::IfThenElse(hn::RebindMask(kInt, mask.part[i]), yes.part[i], no.part[i]))
TERRAZZO_DEFINE(Floats, onlyWhere(const Mask& mask, const Floats& a), hn::IfThenElseZero(mask.part[i], a.part[i]))
TERRAZZO_DEFINE(Floats, exceptWhere(const Mask& mask, const Floats& a), hn::IfThenZeroElse(mask.part[i], a.part[i]))
TERRAZZO_DEFINE(Ints, onlyWhere(const Mask& mask, const Ints& a),
                hn::IfThenElseZero(hn::RebindMask(kInt, mask.part[i]), a.part[i]))

TERRAZZO_DEFINE(Ints, gather(const int32_t* table, const Ints& index), hn::GatherIndex(kInt, table, index.part[i]))
TERRAZZO_DEFINE(Ints, loadUnaligned(const int32_t* from), hn::LoadU(kInt, from + i * kPartLanes))
TERRAZZO_DEFINE(Floats, loadUnaligned(const float* from), hn::LoadU(kFloat, from + i * kPartLanes))
TERRAZZO_DEFINE(Ints, loadBytes(const uint8_t* from),
                hn::PromoteTo(kInt, hn::LoadU(hn::Rebind<uint8_t, IntTag>(), from + i * kPartLanes)))
TERRAZZO_DEFINE(Ints, loadShorts(const uint16_t* from),
                hn::PromoteTo(kInt, hn::LoadU(hn::Rebind<uint16_t, IntTag>(), from + i * kPartLanes)))
TERRAZZO_DEFINE(Floats, loadHalves(const uint16_t* from),
                hn::PromoteTo(kFloat, hn::BitCast(hn::Rebind<hwy::float16_t, FloatTag>(),
                                                  hn::LoadU(hn::Rebind<uint16_t, FloatTag>(), from + i * kPartLanes))))
TERRAZZO_LANEWISE Floats loadHalves(const ShortLanes& halves) { return loadHalves(halves.data()); }
// clang-format on

TERRAZZO_LANEWISE void store(const Floats& values, FloatLanes& to) {
  TERRAZZO_EACH_PART hn::Store(values.part[i], kFloat, to.data() + i * kPartLanes);
}

TERRAZZO_LANEWISE void store(const Ints& values, IntLanes& to) {
  TERRAZZO_EACH_PART hn::Store(values.part[i], kInt, to.data() + i * kPartLanes);
}

TERRAZZO_LANEWISE void storeUnaligned(const Floats& values, float* to) {
  TERRAZZO_EACH_PART hn::StoreU(values.part[i], kFloat, to + ptrdiff_t{i} * kPartLanes);
}

// The values must be within the range of a half float.
TERRAZZO_LANEWISE void storeHalves(const Floats& values, ShortLanes& to) {
  const hn::Rebind<uint16_t, FloatTag> shorts;
  TERRAZZO_EACH_PART {
    const auto halves = hn::DemoteTo(hn::Rebind<hwy::float16_t, FloatTag>(), values.part[i]);
    hn::Store(hn::BitCast(shorts, halves), shorts, &to[i * kPartLanes]);
  }
}

// Writes first[0], second[0], first[1], and so on.
TERRAZZO_LANEWISE void storePairs(const Ints& first, const Ints& second, int32_t* to) {
  TERRAZZO_EACH_PART hn::StoreInterleaved2(first.part[i], second.part[i], kInt, to + 2 * i * kPartLanes);
}

TERRAZZO_LANEWISE Ints loadFirstsOfPairs(const int32_t* from) {
  Ints first;
  Ints second;
  TERRAZZO_EACH_PART hn::LoadInterleaved2(kInt, from + 2 * i * kPartLanes, first.part[i], second.part[i]);
  return first;
}

TERRAZZO_LANEWISE void prefetch(const void* memory, size_t bytes) {
  constexpr size_t kCacheLine = 64;
  for (size_t offset = 0; offset < bytes; offset += kCacheLine)
    __builtin_prefetch(static_cast<const char*>(memory) + offset);
}

// Writes sixteen values: first, first + kStep, and so on.
template <int kStep>
TERRAZZO_LANEWISE void storeRun(uint16_t first, uint16_t* to) {
  static constexpr ShortLanes kSteps = makeLanes<uint16_t>([](int lane) { return lane * kStep; });
  const hn::CappedTag<uint16_t, kLanes> shorts;
  for (size_t i = 0; i < kLanes; i += hn::MaxLanes(shorts)) {
    hn::StoreU(hn::Add(hn::Set(shorts, first), hn::Load(shorts, &kSteps[i])), shorts, to + i);
  }
}

TERRAZZO_LANEWISE uint32_t laneBits(const Mask& mask) {
  uint32_t bits = 0;
  TERRAZZO_EACH_PART {
    std::conditional_t<(kPartLanes > 8), uint16_t, uint8_t> own = 0;
    hn::StoreMaskBits(kFloat, mask.part[i], reinterpret_cast<uint8_t*>(&own));
    bits |= uint32_t{own} << (i * kPartLanes);
  }
  return bits;
}

TERRAZZO_LANEWISE Mask maskOf(uint32_t bits) {
  Mask mask;
  TERRAZZO_EACH_PART {
    const uint64_t own = bits >> (i * kPartLanes) & ((1U << kPartLanes) - 1);
    mask.part[i] = hn::LoadMaskBits(kFloat, reinterpret_cast<const uint8_t*>(&own));
  }
  return mask;
}

TERRAZZO_LANEWISE float smallest(const Floats& values) {
  auto least = values.part[0];
  TERRAZZO_EACH_PART least = hn::Min(least, values.part[i]);
  return hn::GetLane(hn::MinOfLanes(kFloat, least));
}

TERRAZZO_LANEWISE float largest(const Floats& values) {
  auto most = values.part[0];
  TERRAZZO_EACH_PART most = hn::Max(most, values.part[i]);
  return hn::GetLane(hn::MaxOfLanes(kFloat, most));
}

TERRAZZO_LANEWISE bool anyAbove(const Floats& values, float limit) {
  auto most = values.part[0];
  for (int i = 1; i < kParts; ++i) most = hn::Max(most, values.part[i]);
  return !hn::AllFalse(kFloat, hn::Gt(most, hn::Set(kFloat, limit)));
}

// A running total over all lanes, in one register.
struct Sum {
  hn::Vec<FloatTag> lanes;

  TERRAZZO_LANEWISE Sum() : lanes(hn::Zero(kFloat)) {}
  TERRAZZO_LANEWISE void add(const Floats& values) { TERRAZZO_EACH_PART lanes = hn::Add(lanes, values.part[i]); }
  TERRAZZO_LANEWISE float total() const { return hn::GetLane(hn::SumOfLanes(kFloat, lanes)); }
};

// A running maximum over all lanes, for values that are not negative.
struct Greatest {
  hn::Vec<FloatTag> lanes;

  TERRAZZO_LANEWISE Greatest() : lanes(hn::Zero(kFloat)) {}
  TERRAZZO_LANEWISE void add(const Floats& values) { TERRAZZO_EACH_PART lanes = hn::Max(lanes, values.part[i]); }
  TERRAZZO_LANEWISE float total() const { return hn::GetLane(hn::MaxOfLanes(kFloat, lanes)); }
};

// For each mask of eight lanes, the numbers of those that are set, four bits each.
inline constexpr std::array<uint32_t, 256> kChosenLanes = [] {
  std::array<uint32_t, 256> table{};
  for (uint32_t bits = 0; bits < table.size(); ++bits) {
    for (int lane = 7; lane >= 0; --lane) table[bits] = (bits >> lane & 1) != 0 ? table[bits] << 4 | lane : table[bits];
  }
  return table;
}();

// Stores the lanes selected by `bits` contiguously at `to`. It may write all sixteen places.
TERRAZZO_LANEWISE void storeChosen(const Ints& values, uint32_t bits, int32_t* to) {
  TERRAZZO_EACH_PART {
    const uint32_t own = bits >> (i * kPartLanes) & ((1U << kPartLanes) - 1);
#if HWY_TARGET == HWY_AVX2
    // Highway's Compress() would copy its table to the stack at each call.
    const auto order =
        hn::Shr(hn::Set(kInt, static_cast<int32_t>(kChosenLanes[own])), hn::ShiftLeft<2>(hn::Iota(kInt, 0)));
    hn::StoreU(hn::TableLookupLanes(values.part[i], hn::IndicesFromVec(kInt, hn::And(order, hn::Set(kInt, 7)))), kInt,
               to);
#else
    hn::StoreU(hn::Compress(values.part[i], hn::RebindMask(kInt, maskOf(bits).part[i])), kInt, to);
#endif
    to += std::popcount(own);
  }
}

// table[index], for indices below kCount.
template <int kCount = kLanes>
TERRAZZO_LANEWISE Ints lookUp(const Ints& table, const Ints& index) {
  if constexpr (kCount > 2 * kPartLanes) {
    IntLanes stored;
    store(table, stored);
    return gather(stored.data(), index);
  }
  constexpr bool kInTwoParts = kCount > kPartLanes && kParts > 1;
  Ints result;
  TERRAZZO_EACH_PART {
    const auto last = hn::Set(kInt, kPartLanes - 1);
    const auto within = hn::IndicesFromVec(kInt, kInTwoParts ? hn::And(index.part[i], last) : index.part[i]);
    result.part[i] = hn::TableLookupLanes(table.part[0], within);
    if constexpr (kInTwoParts) {
      const auto upper = hn::TableLookupLanes(table.part[kParts > 1 ? 1 : 0], within);
      result.part[i] = hn::IfThenElse(hn::Gt(index.part[i], last), upper, result.part[i]);
    }
  }
  return result;
}

TERRAZZO_LANEWISE Floats lookUp(const Floats& table, const Ints& index) {
  return fromBits(lookUp(bitsOf(table), index));
}

// Four values per lane. In memory, a lane's four are adjacent.
struct Quads {
  Floats value[4];
};

#if HWY_TARGET == HWY_SCALAR

inline Quads loadQuads(const float* const (&lanes)[kLanes], int offset) {
  Quads quads;
  for (int k = 0; k < 4; ++k) TERRAZZO_EACH_PART quads.value[k].part[i] = hn::Load(kFloat, lanes[i] + offset + k);
  return quads;
}

inline void storeQuads(const Quads& quads, float* to, int stride) {
  for (int k = 0; k < 4; ++k) TERRAZZO_EACH_PART hn::Store(quads.value[k].part[i], kFloat, to + i * stride + k);
}

inline void storeTotals(const Sum& a, const Sum& b, const Sum& c, const Sum& d, float* to) {
  for (const Sum* sum : {&a, &b, &c, &d}) *to++ = sum->total();
}

#else

// Adds the vector's runs of four lanes to each other.
template <class Tag>
TERRAZZO_LANEWISE void storeFolded(Tag /*tag*/, hn::Vec<Tag> values, float* to) {
  if constexpr (hn::MaxLanes(Tag()) == 4) {
    hn::StoreU(values, Tag(), to);
  } else {
    const hn::Half<Tag> half;
    storeFolded(half, hn::Add(hn::LowerHalf(half, values), hn::UpperHalf(half, values)), to);
  }
}

// Stores four horizontal sums, for little more than the cost of one.
TERRAZZO_LANEWISE void storeTotals(const Sum& a, const Sum& b, const Sum& c, const Sum& d, float* to) {
  const hn::Repartition<uint64_t, FloatTag> pairs;
  const auto ab = hn::BitCast(
      pairs, hn::Add(hn::InterleaveLower(kFloat, a.lanes, b.lanes), hn::InterleaveUpper(kFloat, a.lanes, b.lanes)));
  const auto cd = hn::BitCast(
      pairs, hn::Add(hn::InterleaveLower(kFloat, c.lanes, d.lanes), hn::InterleaveUpper(kFloat, c.lanes, d.lanes)));
  storeFolded(kFloat,
              hn::Add(hn::BitCast(kFloat, hn::InterleaveLower(pairs, ab, cd)),
                      hn::BitCast(kFloat, hn::InterleaveUpper(pairs, ab, cd))),
              to);
}

// Transposes 4 x 4 values within every 128 bits.
TERRAZZO_LANEWISE Quads transposed(const Quads& quads) {
  const hn::Repartition<uint64_t, FloatTag> pairs;
  const auto& in = quads.value;
  Quads out;
  TERRAZZO_EACH_PART {
    const auto low01 = hn::BitCast(pairs, hn::InterleaveLower(kFloat, in[0].part[i], in[1].part[i]));
    const auto low23 = hn::BitCast(pairs, hn::InterleaveLower(kFloat, in[2].part[i], in[3].part[i]));
    const auto high01 = hn::BitCast(pairs, hn::InterleaveUpper(kFloat, in[0].part[i], in[1].part[i]));
    const auto high23 = hn::BitCast(pairs, hn::InterleaveUpper(kFloat, in[2].part[i], in[3].part[i]));
    out.value[0].part[i] = hn::BitCast(kFloat, hn::InterleaveLower(pairs, low01, low23));
    out.value[1].part[i] = hn::BitCast(kFloat, hn::InterleaveUpper(pairs, low01, low23));
    out.value[2].part[i] = hn::BitCast(kFloat, hn::InterleaveLower(pairs, high01, high23));
    out.value[3].part[i] = hn::BitCast(kFloat, hn::InterleaveUpper(pairs, high01, high23));
  }
  return out;
}

// Loads the quads of lanes 0, 4, 8 and 12, or as many as fit in the vector.
template <class Tag>
TERRAZZO_LANEWISE hn::Vec<Tag> loadEveryFourth(Tag tag, const float* const* lanes, int offset) {
  if constexpr (hn::MaxLanes(Tag()) == 4) {
    return hn::LoadU(tag, lanes[0] + offset);
  } else {
    const hn::Half<Tag> half;
    return hn::Combine(tag, loadEveryFourth(half, lanes + hn::MaxLanes(half), offset),
                       loadEveryFourth(half, lanes, offset));
  }
}

// Each lane's quad starts at lanes[lane] + offset.
TERRAZZO_LANEWISE Quads loadQuads(const float* const (&lanes)[kLanes], int offset) {
  Quads rows;
#pragma GCC unroll 4
  for (int k = 0; k < 4; ++k) {
    TERRAZZO_EACH_PART rows.value[k].part[i] = loadEveryFourth(kFloat, lanes + i * kPartLanes + k, offset);
  }
  return transposed(rows);
}

// Each lane's quad starts at to + lane * stride.
TERRAZZO_LANEWISE void storeQuads(const Quads& quads, float* to, int stride) {
  const Quads rows = transposed(quads);
#pragma GCC unroll 4
  for (int k = 0; k < 4; ++k) {
    FloatLanes row;
    store(rows.value[k], row);
#pragma GCC unroll 4
    for (int lane = 0; lane < kLanes; lane += 4) std::memcpy(to + (lane + k) * stride, &row[lane], 4 * sizeof(float));
  }
}

#endif

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
