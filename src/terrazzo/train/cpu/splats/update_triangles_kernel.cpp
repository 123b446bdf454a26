#include "terrazzo/train/cpu/splats/update_triangles.h"
#include "terrazzo/train/methods/triangles/columns.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/train/cpu/splats/update_triangles_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/train/cpu/adam-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::train::triangle::HWY_NAMESPACE {
namespace {

using namespace splat;
using namespace splat::HWY_NAMESPACE;

// The vectors of a TriangleSplatGroup, in the triangle's own frame.
struct LocalArms {
  Floats3 scale;  // its z is sigma
  Floats3 first;
  Floats3 second;

  TERRAZZO_LANEWISE explicit LocalArms(const FloatLanes* row)
      : scale(exponentials(loadVector(row + kLogScale))),
        first(scale.x * row[kPhase], scale.y * row[kPhase + 1], 0.0F),
        second(-scale.x * row[kPhase + 1], scale.y * row[kPhase], 0.0F) {}
};

TERRAZZO_LANEWISE void advancePhase(const Floats& step, FloatLanes* row) {
  const Floats2 phase{row[kPhase] - step * row[kPhase + 1], row[kPhase + 1] + step * row[kPhase]};
  const Floats toUnit = 1.5F - 0.5F * dot(phase, phase);  // one Newton step, as the length is nearly 1
  store(phase.x * toUnit, row[kPhase]);
  store(phase.y * toUnit, row[kPhase + 1]);
}

TERRAZZO_LANEWISE void updateShape(const SplatGradient& gradient, const UpdateParameters& parameters, Adam& adam,
                                   FloatLanes* row) {
  const Rates& rates = parameters.rates;
  const Basis axes(row + kRotation);
  const LocalArms arms(row);
  const Floats3 firstGradient = axes.toLocal(gradient.triangle.first);
  const Floats3 secondGradient = axes.toLocal(gradient.triangle.second);
  stepPosition(axes.toLocal(gradient.position), gradient.depth, axes, {arms.scale.x, arms.scale.y, 0.0F}, rates, adam,
               row);

  const Floats area = 1.5F * kHalfRoot3 * arms.scale.x * arms.scale.y;
  const Floats3 logScaleGradient = firstGradient * arms.first + secondGradient * arms.second -
                                   Floats3(parameters.inverseAreaGradient * roughInverse(area + kTiny));
  const Floats most =
      max(max(Floats(row[kLogScale]), row[kLogScale + 1]), rates.maxLogScale);  // a backdrop may start larger
  const Floats x = min(row[kLogScale] + adam.step(kScaleStep, logScaleGradient.x) * rates.scale, most);
  const Floats y = min(row[kLogScale + 1] + adam.step(kScaleStep + 1, logScaleGradient.y) * rates.scale, most);
  const Floats least = max(max(x, y) - kMaxLogAspect, rates.minLogScale);
  const Floats logSigma =
      row[kLogSigma] + adam.step(kSigmaStep, Floats(gradient.triangle.logSigma)) * parameters.sigmaRate;
  storeVector({max(x, least), max(y, least), clamp(logSigma, parameters.minLogSigma, parameters.maxLogSigma)},
              row + kLogScale);

  stepRotation(cross(arms.first, firstGradient) + cross(arms.second, secondGradient), rates, adam, row);
  advancePhase(
      adam.step(row[kPhaseMean], row[kPhaseSquare], dot(firstGradient, arms.second) - dot(secondGradient, arms.first)) *
          rates.rotation,
      row);
}

TERRAZZO_LANEWISE void recordPruningStats(const SplatGradient& gradient, const UpdateParameters& parameters,
                                          FloatLanes* row) {
  store(max(Floats(row[kPeakWeight]), gradient.triangle.peakWeight), row[kPeakWeight]);
  const Floats before = row[kSeenBy];
  const Mask isOnly = (bitsOf(before) == 0) | (bitsOf(before) == bitsOf(parameters.view));
  const Floats after = select(isOnly, Floats(parameters.view), Floats(kSeveralViews));
  store(select(Floats(gradient.triangle.area) > parameters.pixelArea, after, before), row[kSeenBy]);
}

// This is not inlined, so that its two callers round alike.
HWY_NOINLINE void packShape(const LaneTable& table, size_t index, PackedSplats& packed) {
  const FloatLanes* row = table.group(index);
  TriangleSplatGroup& group = packed.triangles[index];
  const Basis axes(row + kRotation);
  const LocalArms arms(row);
  store(axes.x * arms.first.x + axes.y * arms.first.y, group.first);
  store(axes.x * arms.second.x + axes.y * arms.second.y, group.second);
  store(arms.scale.z, group.sigma);
  packPlaces(table, index, max(arms.scale.x, arms.scale.y), group, packed.bounds);
}

}  // namespace

void update(const SplatGradient& gradient, const UpdateParameters& parameters, LaneTable& table, PackedSplats& packed) {
  const Rates& rates = parameters.rates;
  prefetch(table.group(gradient.nextGroup), columnCount(kSh, rates.shDegree) * sizeof(FloatLanes));
  FloatLanes* row = table.group(gradient.group);
  Adam adam(row, gradient, rates);
  updateShape(gradient, parameters, adam, row);
  const Floats opacity = roughInverse(1.0F + exp2(Floats(row[kLogit]) * -kLog2E));
  stepOpacity(gradient.logOpacity + opacity * parameters.opacityGradient, rates, adam, row);
  stepColor(gradient, rates, adam, row, kSh, packed);
  recordDensificationStats(gradient, rates, row);
  if (!rates.onlyBroad) recordPruningStats(gradient, parameters, row);
  packShape(table, gradient.group, packed);
}

void pack(const LaneTable& table, size_t group, PackedSplats& packed) {
  packShape(table, group, packed);
  packSh(table, group, kSh, packed);
}

}  // namespace terrazzo::train::triangle::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::train::triangle {

HWY_EXPORT(update);
HWY_EXPORT(pack);

void update(const cpu::SplatGradient& gradient, const UpdateParameters& parameters, LaneTable& table,
            PackedSplats& packed) {
  HWY_DYNAMIC_DISPATCH(update)(gradient, parameters, table, packed);
}

void pack(const LaneTable& table, size_t group, PackedSplats& packed) {
  HWY_DYNAMIC_DISPATCH(pack)(table, group, packed);
}

}  // namespace terrazzo::train::triangle
#endif
