// Vectors and elementary functions on sixteen lanes. The polynomials are minimax fits.
#if defined(TERRAZZO_MATHS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_MATHS_INL_H
#undef TERRAZZO_MATHS_INL_H
#else
#define TERRAZZO_MATHS_INL_H
#endif

#include "terrazzo/core/maths.h"
#include "terrazzo/render/cpu/simd/simd-inl.h"
#include "terrazzo/render/prepared/kernel_constants.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

inline constexpr FloatLanes kLaneNumbers = makeLanes<float>([](int lane) { return lane; });
inline constexpr IntLanes kLaneIndices = makeLanes<int32_t>([](int lane) { return lane; });

TERRAZZO_LANEWISE Floats clamp(const Floats& a, const Floats& low, const Floats& high) {
  return min(max(a, low), high);
}

TERRAZZO_LANEWISE Floats mix(const Floats& a, const Floats& b, const Floats& share) { return a + (b - a) * share; }

// Rounds values from 0 to 2^22. Adding 2^23 leaves the integer in a float's low bits, and skips truncated()'s handling
// of overflow.
TERRAZZO_LANEWISE Ints rounded(const Floats& a) { return bitsOf(a + 0x1p23F) & 0x003FFFFF; }

// Evaluates a polynomial whose coefficients start with the highest power.
template <class... Rest>
TERRAZZO_LANEWISE Floats polynomial(const Floats& x, float leading, Rest... rest) {
  Floats sum = leading;
  ((sum = sum * x + rest), ...);
  return sum;
}

// The float from 1 to 2 that has the low 23 of these bits.
TERRAZZO_LANEWISE Floats mantissa(const Ints& bits) { return fromBits((bits & 0x007FFFFF) | 0x3F800000); }

// The floor of log2, for positive values.
TERRAZZO_LANEWISE Ints exponent(const Floats& a) { return shiftRight<23>(bitsOf(a)) - 127; }

// It takes positive values, and is accurate to 2e-5.
TERRAZZO_LANEWISE Floats log2(const Floats& a) {
  return toFloats(exponent(a)) +
         polynomial(mantissa(bitsOf(a)), 0.044873972F, -0.41656722F, 1.6311617F, -3.5508155F, 5.0917298F, -2.8003702F);
}

// It takes powers from -126 to 127, and is accurate to 3e-7.
TERRAZZO_LANEWISE Floats exp2(const Floats& power) {
  const Floats whole = floor(power);
  const Floats fraction =
      polynomial(power - whole, 0.0018775767F, 0.0089893397F, 0.055826318F, 0.24015361F, 0.69315308F, 0.99999994F);
  return fromBits(bitsOf(fraction) + shiftLeft<23>(truncated(whole)));
}

// It is accurate to the last bit or two.
TERRAZZO_LANEWISE Floats inverseSqrt(const Floats& a) {
  const Floats rough = roughInverseSqrt(a);
  return rough * (1.5F - 0.5F * a * rough * rough);
}

// It is accurate to 11 bits, and returns almost 0 for a negative value.
TERRAZZO_LANEWISE Floats roughSqrt(const Floats& a) {
  const Floats positive = max(a, kTiny);
  return positive * roughInverseSqrt(positive);
}

// Both take 0 to 1, and are good to a twentieth of an 8-bit step.
TERRAZZO_LANEWISE Floats linearFromSrgb(const Floats& encoded) {
  return select(encoded <= 0.04045F, encoded * (1 / 12.92F),
                polynomial(encoded, -0.11679632F, 0.52652234F, 0.56036504F, 0.028405534F, 0.0010462025F));
}

TERRAZZO_LANEWISE Floats srgbFromLinear(const Floats& linear) {
  const Floats fourthRoot = roughInverseSqrt(roughInverseSqrt(linear));
  return select(linear <= 0.0031308F, linear * 12.92F,
                polynomial(fourthRoot, -0.13682556F, 0.95257645F, 0.25579531F, -0.071760856F));
}

struct Floats2 {
  Floats x;
  Floats y;
};

TERRAZZO_LANEWISE Floats2 operator+(const Floats2& a, const Floats2& b) { return {a.x + b.x, a.y + b.y}; }
TERRAZZO_LANEWISE Floats2 operator-(const Floats2& a, const Floats2& b) { return {a.x - b.x, a.y - b.y}; }
TERRAZZO_LANEWISE Floats2 operator*(const Floats2& a, const Floats& b) { return {a.x * b, a.y * b}; }
TERRAZZO_LANEWISE Floats dot(const Floats2& a, const Floats2& b) { return a.x * b.x + a.y * b.y; }

struct Floats3 {
  Floats x;
  Floats y;
  Floats z;

  Floats3() = default;
  TERRAZZO_LANEWISE Floats3(const Floats& first, const Floats& second, const Floats& third)
      : x(first), y(second), z(third) {}
  TERRAZZO_LANEWISE explicit Floats3(const Floats& all) : x(all), y(all), z(all) {}
  TERRAZZO_LANEWISE Floats3(const Vec3& vector) : x(vector.x), y(vector.y), z(vector.z) {}
  TERRAZZO_LANEWISE Floats3(const Vec3Lanes& lanes) : x(lanes[0]), y(lanes[1]), z(lanes[2]) {}
};

TERRAZZO_LANEWISE void store(const Floats3& a, Vec3Lanes& to) {
  store(a.x, to[0]);
  store(a.y, to[1]);
  store(a.z, to[2]);
}

TERRAZZO_LANEWISE Floats3 operator+(const Floats3& a, const Floats3& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
TERRAZZO_LANEWISE Floats3 operator-(const Floats3& a, const Floats3& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
TERRAZZO_LANEWISE Floats3 operator*(const Floats3& a, const Floats3& b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
TERRAZZO_LANEWISE Floats3 operator*(const Floats3& a, const Floats& b) { return {a.x * b, a.y * b, a.z * b}; }
TERRAZZO_LANEWISE Floats dot(const Floats3& a, const Floats3& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

TERRAZZO_LANEWISE Floats3 cross(const Floats3& a, const Floats3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

TERRAZZO_LANEWISE Floats3 max(const Floats3& a, const Floats& b) { return {max(a.x, b), max(a.y, b), max(a.z, b)}; }
TERRAZZO_LANEWISE Floats3 min(const Floats3& a, const Floats& b) { return {min(a.x, b), min(a.y, b), min(a.z, b)}; }
TERRAZZO_LANEWISE Floats3 mix(const Floats3& a, const Floats3& b, const Floats3& share) { return a + (b - a) * share; }

TERRAZZO_LANEWISE Floats3 mix(const Floats3& a, const Floats3& b, const Floats& share) { return a + (b - a) * share; }
TERRAZZO_LANEWISE Floats3 select(const Mask& mask, const Floats3& yes, const Floats3& no) {
  return {select(mask, yes.x, no.x), select(mask, yes.y, no.y), select(mask, yes.z, no.z)};
}

TERRAZZO_LANEWISE Floats3 onlyWhere(const Mask& mask, const Floats3& a) {
  return {onlyWhere(mask, a.x), onlyWhere(mask, a.y), onlyWhere(mask, a.z)};
}
TERRAZZO_LANEWISE Quads mix(const Quads& a, const Quads& b, const Floats& share) {
  return {{mix(a.value[0], b.value[0], share), mix(a.value[1], b.value[1], share), mix(a.value[2], b.value[2], share),
           mix(a.value[3], b.value[3], share)}};
}

TERRAZZO_LANEWISE Floats largestMagnitude(const Floats3& a) { return max(max(abs(a.x), abs(a.y)), abs(a.z)); }

// A zero vector stays zero.
TERRAZZO_LANEWISE Floats3 normalized(const Floats3& a) { return a * inverseSqrt(dot(a, a) + kTiny); }

TERRAZZO_LANEWISE Floats3 transformed(const Mat3& matrix, const Floats3& a) {
  return Floats3(matrix[0]) * a.x + Floats3(matrix[1]) * a.y + Floats3(matrix[2]) * a.z;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
