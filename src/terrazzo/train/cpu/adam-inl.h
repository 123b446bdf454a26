// The optimizer of Gaussians and triangle splats: "Adam: A Method for Stochastic Optimization", applied only to the
// splats that a view showed. A splat moves and rotates in its own frame, so that a flat one can slide along its surface
// in long steps and leave it in short ones.
#if defined(TERRAZZO_ADAM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_ADAM_INL_H
#undef TERRAZZO_ADAM_INL_H
#else
#define TERRAZZO_ADAM_INL_H
#endif

#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/render/cpu/project/gaussian_shape-inl.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/train/methods/lane_table.h"
#include "terrazzo/train/methods/splats/columns.h"
#include "terrazzo/train/methods/splats/rates.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::train::splat::HWY_NAMESPACE {

using namespace cpu;
using namespace cpu::HWY_NAMESPACE;

// Adam for one group of sixteen splats. The rates are zero in lanes that were not visible, so nothing in those changes.
class Adam {
 public:
  // A backdrop keeps its shape and opacity.
  TERRAZZO_LANEWISE Adam(FloatLanes* row, const SplatGradient& gradient, const Rates& rates)
      : row_(row), rateScale_(1.0F - Floats(row[kBackdrop])) {
    const Mask shown =
        (Floats(gradient.absOpacityGradient) > 0.0F) & (Floats(gradient.size) > (rates.onlyBroad ? kBroadSize : 0.0F));
    meanRate_ = onlyWhere(shown, Floats(kMeanRate));
    squareRate_ = onlyWhere(shown, Floats(kSquareRate));
    const Floats meanWeight = mix(row[kMeanWeight], 1.0F, meanRate_);
    const Floats squareWeight = mix(row[kSquareWeight], 1.0F, squareRate_);
    store(meanWeight, row[kMeanWeight]);
    store(squareWeight, row[kSquareWeight]);
    squareCorrection_ = onlyWhere(shown, roughSqrt(squareWeight));
    correction_ = squareCorrection_ * roughInverse(meanWeight + kTiny);
  }

  // Sets a factor on the steps that follow.
  TERRAZZO_LANEWISE void setRateScale(const Floats& rateScale) { rateScale_ = rateScale; }

  // Updates the moments and returns the step, before the learning rate. A steady gradient gives a step of length about
  // 1.
  TERRAZZO_LANEWISE Floats step(FloatLanes& means, FloatLanes& squares, const Floats& gradient) {
    const Floats mean = mix(means, gradient, meanRate_);
    const Floats square = mix(squares, gradient * gradient, squareRate_);
    store(mean, means);
    store(square, squares);
    return mean * roughInverseSqrt(square + kTiny) * -(correction_ * rateScale_);
  }

  TERRAZZO_LANEWISE Floats step(int direction, const Floats& gradient) {
    return step(row_[kMeans + direction], row_[kSquares + direction], gradient);
  }

  TERRAZZO_LANEWISE Floats3 step(int direction, const Floats3& gradient) {
    return {step(direction, gradient.x), step(direction + 1, gradient.y), step(direction + 2, gradient.z)};
  }

  // Returns the step without momentum. Call step() first, which updates the second moments.
  TERRAZZO_LANEWISE Floats3 plainStep(int direction, const Floats3& gradient) const {
    const Floats3 squares = loadVector(row_ + kSquares + direction) + Floats3(kTiny);
    return gradient * Floats3(roughInverseSqrt(squares.x), roughInverseSqrt(squares.y), roughInverseSqrt(squares.z)) *
           -(squareCorrection_ * rateScale_);
  }

 private:
  FloatLanes* row_;
  Floats meanRate_;
  Floats squareRate_;
  Floats correction_;
  Floats rateScale_;
  Floats squareCorrection_;
};

// `positionGradient` and `scale` are in the splat's own frame.
TERRAZZO_LANEWISE void stepPosition(const Floats3& positionGradient, const Floats& depth, const Basis& axes,
                                    const Floats3& scale, const Rates& rates, Adam& adam, FloatLanes* row) {
  // Multiplied by the depth, the gradient has no unit.
  const Floats3 step = adam.step(kPositionStep, positionGradient * depth) *
                       (scale * rates.positionPerScale + Floats3(depth * rates.positionPerDepth));
  storeVector(loadVector(row + kPosition) + axes.fromLocal(step), row + kPosition);
}

TERRAZZO_LANEWISE void stepRotation(const Floats3& rotationGradient, const Rates& rates, Adam& adam, FloatLanes* row) {
  const Floats3 half = adam.step(kRotationStep, rotationGradient) * (rates.rotation / 2);
  const Floats3 oldVector = loadVector(row + kRotation + 1);
  const Floats scalar = row[kRotation] - dot(oldVector, half);
  const Floats3 vector = oldVector + half * Floats(row[kRotation]) + cross(oldVector, half);
  // The length is nearly 1, so one Newton step normalizes it.
  const Floats toUnit = 1.5F - 0.5F * (scalar * scalar + dot(vector, vector));
  store(scalar * toUnit, row[kRotation]);
  storeVector(vector * toUnit, row + kRotation + 1);
}

TERRAZZO_LANEWISE void stepOpacity(const Floats& logOpacityGradient, const Rates& rates, Adam& adam, FloatLanes* row) {
  const Floats logit = row[kLogit];
  const Floats logitGradient = logOpacityGradient * roughInverse(1.0F + exp2(logit * kLog2E));
  store(clamp(logit + adam.step(kOpacityStep, logitGradient) * rates.opacity, rates.minLogit, rates.maxLogit),
        row[kLogit]);
}

TERRAZZO_LANEWISE void addToCoefficient(const Floats3& step, float limit, FloatLanes* values, ShortLanes* halves) {
  const Floats3 value = min(max(loadVector(values) + step, -limit), limit);
  storeVector(value, values);
  storeHalves(value.x, halves[0]);
  storeHalves(value.y, halves[1]);
  storeHalves(value.z, halves[2]);
}

// Call this last for a group. Over the sphere every basis function has the same mean square. So the higher bands can
// share the second moment of the first, and without momentum they need no state at all.
TERRAZZO_LANEWISE void stepColor(const SplatGradient& gradient, const Rates& rates, Adam& adam, FloatLanes* row,
                                 size_t firstSh, PackedSplats& packed) {
  // A view that shows only the rim of a backdrop splat says little about its colour, so the step is scaled down.
  const Floats shownShare = Floats(gradient.weight) * roughInverse(Floats(gradient.size) * gradient.size + 1.0F);
  adam.setRateScale(select(Floats(row[kBackdrop]) > 0.0F, min(shownShare * shownShare, 1.0F), Floats(1.0F)));
  ShortLanes* halves = &packed.sh[gradient.group * packed.shPerGroup()];
  addToCoefficient(adam.step(kColorStep, Floats3(gradient.color)) * rates.color, rates.maxCoefficient, row + firstSh,
                   halves);
  const Floats3 step = adam.plainStep(kColorStep, gradient.color) * (rates.sh / static_cast<float>(kShDc));
  for (int k = 1; k < shCoefficientCount(rates.shDegree); ++k) {
    addToCoefficient(step * Floats(gradient.basis[k]), rates.maxCoefficient, row + firstSh + 3 * k, halves + 3 * k);
  }
}

TERRAZZO_LANEWISE void recordDensificationStats(const SplatGradient& gradient, const Rates& rates, FloatLanes* row) {
  if (rates.onlyBroad) return;
  store(row[kScore] + Floats(gradient.absOpacityGradient) / max(gradient.size, kLeastScoredSize), row[kScore]);
  store(max(Floats(row[kLargestArea]), gradient.weight), row[kLargestArea]);
}

// Packs positions and opacities, and bounds the group by each splat's `reach`.
template <class Group>
TERRAZZO_LANEWISE void packPlaces(const LaneTable& table, size_t index, const Floats& reach, Group& group,
                                  GroupBounds& bounds) {
  const FloatLanes* row = table.group(index);
  const Mask used = Ints(kLaneIndices) < static_cast<int32_t>(table.rows() - index * kLanes);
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
  bounds.set(index, center, largest(onlyWhere(used, sqrt(dot(offset, offset)) + reach)));
}

TERRAZZO_LANEWISE void packSh(const LaneTable& table, size_t group, size_t firstSh, PackedSplats& packed) {
  for (size_t i = 0; i < packed.shPerGroup(); ++i) {
    storeHalves(table.group(group)[firstSh + i], packed.sh[group * packed.shPerGroup() + i]);
  }
}

}  // namespace terrazzo::train::splat::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
