// "Adam: A Method for Stochastic Optimization", on only what a view showed. A Gaussian moves and turns in its own
// frame, so that a flat one can slide along its surface in long steps and leave it in short ones.
#include <numbers>

#include "terrazzo/train/gaussians/columns.h"
#include "terrazzo/train/gaussians/update.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/train/gaussians/update_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::train::gaussian::HWY_NAMESPACE {
namespace {

using namespace cpu;
using namespace cpu::HWY_NAMESPACE;

constexpr float kLog2E = std::numbers::log2e_v<float>;
constexpr float kMeanRate = 0.1F;
constexpr float kSquareRate = 0.005F;
constexpr float kBroadSize = 1.5F;  // in pixels
constexpr float kMaxLogit = 12;
constexpr float kMaxLogAspect = 9;  // keeps the products of packShape() within a float
constexpr float kMaxCoefficient = 1000;

TERRAZZO_LANEWISE Floats3 loadVector(const FloatLanes* first) { return {first[0], first[1], first[2]}; }

TERRAZZO_LANEWISE void storeVector(const Floats3& value, FloatLanes* first) {
  store(value.x, first[0]);
  store(value.y, first[1]);
  store(value.z, first[2]);
}

TERRAZZO_LANEWISE Floats largestOf(const Floats3& a) { return max(max(a.x, a.y), a.z); }

TERRAZZO_LANEWISE Floats3 exponentials(const Floats3& a) {
  return {exp2(a.x * kLog2E), exp2(a.y * kLog2E), exp2(a.z * kLog2E)};
}

// The columns of a rotation.
struct Basis {
  Floats3 x, y, z;

  TERRAZZO_LANEWISE explicit Basis(const FloatLanes* quaternion) {
    const Floats w = quaternion[0];
    const Floats3 v = loadVector(quaternion + 1);
    const Floats3 twice = v + v;
    const Floats3 squares = twice * v;
    const Floats3 turns = twice * w;
    const Floats3 pairs(twice.y * v.z, twice.z * v.x, twice.x * v.y);
    x = {1.0F - squares.y - squares.z, pairs.z + turns.z, pairs.y - turns.y};
    y = {pairs.z - turns.z, 1.0F - squares.x - squares.z, pairs.x + turns.x};
    z = {pairs.y + turns.y, pairs.x - turns.x, 1.0F - squares.x - squares.y};
  }
};

// The rates are zero in lanes that did not show, so nothing in those changes.
class Adam {
 public:
  TERRAZZO_LANEWISE Adam(FloatLanes* row, const Mask& shown)
      : row_(row), meanRate_(onlyWhere(shown, Floats(kMeanRate))), squareRate_(onlyWhere(shown, Floats(kSquareRate))) {
    const Floats meanWeight = mix(row[kMeanWeight], 1.0F, meanRate_);
    const Floats squareWeight = mix(row[kSquareWeight], 1.0F, squareRate_);
    store(meanWeight, row[kMeanWeight]);
    store(squareWeight, row[kSquareWeight]);
    squareCorrection_ = onlyWhere(shown, roughSqrt(squareWeight));
    correction_ = squareCorrection_ * roughInverse(meanWeight + kTiny);
  }

  // For the steps that follow.
  TERRAZZO_LANEWISE void setPace(const Floats& pace) { pace_ = pace; }

  // About 1 against a steady gradient.
  TERRAZZO_LANEWISE Floats step(int direction, const Floats& gradient) {
    const Floats mean = mix(row_[kMeans + direction], gradient, meanRate_);
    const Floats square = mix(row_[kSquares + direction], gradient * gradient, squareRate_);
    store(mean, row_[kMeans + direction]);
    store(square, row_[kSquares + direction]);
    return mean * roughInverseSqrt(square + kTiny) * -(correction_ * pace_);
  }

  TERRAZZO_LANEWISE Floats3 step(int direction, const Floats3& gradient) {
    return {step(direction, gradient.x), step(direction + 1, gradient.y), step(direction + 2, gradient.z)};
  }

  // The same without momentum, after step() has been taken.
  TERRAZZO_LANEWISE Floats3 plainStep(int direction, const Floats3& gradient) const {
    const Floats3 squares = loadVector(row_ + kSquares + direction) + Floats3(kTiny);
    return gradient * Floats3(roughInverseSqrt(squares.x), roughInverseSqrt(squares.y), roughInverseSqrt(squares.z)) *
           -(squareCorrection_ * pace_);
  }

 private:
  FloatLanes* row_;
  Floats meanRate_;
  Floats squareRate_;
  Floats correction_;
  Floats pace_ = 1.0F;
  Floats squareCorrection_;
};

TERRAZZO_LANEWISE Floats3 timesSymmetric(const Floats3& diagonal, const Floats3& others, const Floats3& a) {
  return diagonal * a +
         Floats3(others.z * a.y + others.y * a.z, others.z * a.x + others.x * a.z, others.y * a.x + others.x * a.y);
}

TERRAZZO_LANEWISE void updateShape(const GaussianGradient& gradient, const Rates& rates, Adam& adam, FloatLanes* row) {
  const Basis axes(row + kRotation);
  const Floats3 logScale = loadVector(row + kLogScale);
  const Floats3 scale = exponentials(logScale);
  const Floats3 variance = scale * scale;

  // Times the depth, it has no unit.
  const Floats3 byPosition = Floats3(gradient.position) * Floats(gradient.depth);
  const Floats3 move =
      adam.step(kMove, Floats3(dot(axes.x, byPosition), dot(axes.y, byPosition), dot(axes.z, byPosition))) *
      (scale * rates.moveBySize + Floats3(Floats(gradient.depth) * rates.moveByDepth));
  storeVector(loadVector(row + kPosition) + axes.x * move.x + axes.y * move.y + axes.z * move.z, row + kPosition);

  const Floats3 forX = timesSymmetric(gradient.variances, gradient.covariances, axes.x);
  const Floats3 forY = timesSymmetric(gradient.variances, gradient.covariances, axes.y);
  const Floats3 forZ = timesSymmetric(gradient.variances, gradient.covariances, axes.z);
  const Floats3 byLogScale = variance * Floats3(dot(axes.x, forX), dot(axes.y, forY), dot(axes.z, forZ)) * 2.0F;
  const Floats3 grown = min(logScale + adam.step(kGrow, byLogScale) * rates.grow, rates.maxLogScale);
  storeVector(max(grown, max(largestOf(grown) - kMaxLogAspect, rates.minLogScale)), row + kLogScale);

  const Floats3 byTurn = Floats3(variance.y - variance.z, variance.z - variance.x, variance.x - variance.y) *
                         Floats3(dot(axes.y, forZ), dot(axes.z, forX), dot(axes.x, forY)) * 2.0F;
  const Floats3 half = adam.step(kTurn, byTurn) * (rates.turn / 2);
  const Floats3 oldVector = loadVector(row + kRotation + 1);
  const Floats scalar = row[kRotation] - dot(oldVector, half);
  const Floats3 vector = oldVector + half * Floats(row[kRotation]) + cross(oldVector, half);
  const Floats toUnit = 1.5F - 0.5F * (scalar * scalar + dot(vector, vector));  // its length is all but 1
  store(scalar * toUnit, row[kRotation]);
  storeVector(vector * toUnit, row + kRotation + 1);
}

TERRAZZO_LANEWISE void addToCoefficient(const Floats3& step, FloatLanes* values, ShortLanes* halves) {
  const Floats3 value = min(max(loadVector(values) + step, -kMaxCoefficient), kMaxCoefficient);
  storeVector(value, values);
  storeHalves(value.x, halves[0]);
  storeHalves(value.y, halves[1]);
  storeHalves(value.z, halves[2]);
}

// Over the sphere every basis function has the same mean square. So the higher bands can share the second moment of
// the first, and without momentum they need no state at all.
TERRAZZO_LANEWISE void updateColor(const GaussianGradient& gradient, const Rates& rates, Adam& adam, FloatLanes* row,
                                   ShortLanes* halves) {
  addToCoefficient(adam.step(kTint, Floats3(gradient.color)) * rates.color, row + kSh, halves);
  const Floats3 step = adam.plainStep(kTint, gradient.color) * (rates.sh / static_cast<float>(kShDc));
  for (int k = 1; k < shCoefficientCount(rates.shDegree); ++k) {
    addToCoefficient(step * Floats(gradient.basis[k]), row + kSh + 3 * k, halves + 3 * k);
  }
}

// Not inlined, so that its two callers round alike.
HWY_NOINLINE void packShape(const LaneTable& table, size_t index, PackedGaussians& packed) {
  const FloatLanes* row = table.group(index);
  const Mask used = Ints(kLaneIndices) < static_cast<int32_t>(table.rows() - index * kLanes);
  GaussianGroup& group = packed.groups[index];

  // The Cholesky factor, from the rows a, b and c of rotation * scale. Their cross products follow from the rotation's
  // own rows, so nothing cancels in a needle.
  const Basis axes(row + kRotation);
  const Floats3 logScale = loadVector(row + kLogScale);
  const Floats size = exp2(largestOf(logScale) * kLog2E);
  const Floats3 scale = exponentials(logScale - Floats3(largestOf(logScale)));
  const Floats3 areas(scale.y * scale.z, scale.z * scale.x, scale.x * scale.y);
  const Floats3 second(axes.x.y, axes.y.y, axes.z.y);
  const Floats3 third(axes.x.z, axes.y.z, axes.z.z);
  const Floats3 a = Floats3(axes.x.x, axes.y.x, axes.z.x) * scale;
  const Floats3 ab = third * areas;
  const Floats overA = inverseSqrt(dot(a, a)) * size;
  const Floats overAb = inverseSqrt(dot(ab, ab));
  store(dot(a, a) * overA, group.xx);
  store(dot(a, second * scale) * overA, group.yx);
  store(dot(a, third * scale) * overA, group.zx);
  store(dot(ab, ab) * overAb * overA, group.yy);
  store(-dot(ab, second * areas) * overAb * overA, group.zy);
  store(areas.x * scale.x * overAb * size, group.zz);
  const Floats log2Opacity = -log2(1.0F + exp2(Floats(row[kLogit]) * -kLog2E));
  store(select(used, log2Opacity, -std::numeric_limits<float>::infinity()), group.log2Opacity);

  const Floats3 own = loadVector(row + kPosition);
  const Floats3 position = select(used, own, Floats3(table.vectorAt(index * kLanes, kPosition)));
  store(position, group.position);
  Sum x, y, z;
  x.add(position.x);
  y.add(position.y);
  z.add(position.z);
  float totals[4];
  storeTotals(x, y, z, z, totals);
  const Vec3 center = Vec3(totals[0], totals[1], totals[2]) / float{kLanes};
  const Floats3 offset = position - Floats3(center);
  packed.bounds.set(index, center, largest(onlyWhere(used, sqrt(dot(offset, offset)) + kGaussianReach * size)));
}

}  // namespace

void update(const GaussianGradient& gradient, const Rates& rates, LaneTable& table, PackedGaussians& packed) {
  prefetch(table.group(gradient.nextGroup), columnCount(rates.shDegree) * sizeof(FloatLanes));
  FloatLanes* row = table.group(gradient.group);
  Adam adam(row, (Floats(gradient.strain) > 0.0F) & (Floats(gradient.size) > (rates.onlyBroad ? kBroadSize : 0.0F)));
  const Mask isBackdrop = Floats(row[kBackdrop]) > 0.0F;
  adam.setPace(1.0F - Floats(row[kBackdrop]));
  updateShape(gradient, rates, adam, row);
  const Floats logit = row[kLogit];
  const Floats byLogit = Floats(gradient.logOpacity) * roughInverse(1.0F + exp2(logit * kLog2E));
  store(clamp(logit + adam.step(kFade, byLogit) * rates.fade, -kMaxLogit, kMaxLogit), row[kLogit]);
  // Full steps from only its rim would take a backdrop's colour anywhere.
  const Floats shownShare = Floats(gradient.weight) * roughInverse(Floats(gradient.size) * gradient.size + 1.0F);
  adam.setPace(select(isBackdrop, min(shownShare * shownShare, 1.0F), Floats(1.0F)));
  updateColor(gradient, rates, adam, row, &packed.sh[gradient.group * packed.shPerGroup()]);

  if (!rates.onlyBroad) store(row[kScore] + Floats(gradient.strain) / max(gradient.size, 0.1F), row[kScore]);
  store(max(row[kLargestArea], gradient.weight), row[kLargestArea]);
  packShape(table, gradient.group, packed);
}

void pack(const LaneTable& table, size_t group, PackedGaussians& packed) {
  packShape(table, group, packed);
  for (size_t i = 0; i < packed.shPerGroup(); ++i) {
    storeHalves(table.group(group)[kSh + i], packed.sh[group * packed.shPerGroup() + i]);
  }
}

}  // namespace terrazzo::train::gaussian::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::train::gaussian {

HWY_EXPORT(update);
HWY_EXPORT(pack);

void update(const cpu::GaussianGradient& gradient, const Rates& rates, LaneTable& table, cpu::PackedGaussians& packed) {
  HWY_DYNAMIC_DISPATCH(update)(gradient, rates, table, packed);
}

void pack(const LaneTable& table, size_t group, cpu::PackedGaussians& packed) {
  HWY_DYNAMIC_DISPATCH(pack)(table, group, packed);
}

}  // namespace terrazzo::train::gaussian
#endif
