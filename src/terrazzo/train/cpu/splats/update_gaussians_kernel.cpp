#include "terrazzo/train/cpu/splats/update_gaussians.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/train/cpu/splats/update_gaussians_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/train/cpu/adam-inl.h"
#include "terrazzo/train/cpu/splats/shape_gradient-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::train::gaussian::HWY_NAMESPACE {
namespace {

using namespace splat;
using namespace splat::HWY_NAMESPACE;

TERRAZZO_LANEWISE void updateShape(const SplatGradient& gradient, const Rates& rates, Adam& adam, FloatLanes* row) {
  const Basis axes(row + kRotation);
  const Floats3 logScale = loadVector(row + kLogScale);
  const Floats3 scale = exponentials(logScale);
  const ShapeGradient shape = shapeGradient(gradient, axes, logScale, scale);
  stepPosition(shape.position, gradient.depth, axes, scale, rates, adam, row);
  const Floats3 grown = min(logScale + adam.step(kScaleStep, shape.logScale) * rates.scale, rates.maxLogScale);
  storeVector(max(grown, max(largestOf(grown) - kMaxLogAspect, rates.minLogScale)), row + kLogScale);
  stepRotation(shape.rotation, rates, adam, row);
}

// This is not inlined, so that its two callers round alike.
HWY_NOINLINE void packShape(const LaneTable& table, size_t index, PackedSplats& packed) {
  const FloatLanes* row = table.group(index);
  GaussianGroup& group = packed.gaussians[index];
  const Floats3 logScale = loadVector(row + kLogScale);
  const Floats size = exp2(largestOf(logScale) * kLog2E);
  const Floats3 scale = exponentials(logScale - Floats3(largestOf(logScale)));
  storeFactor(Basis(row + kRotation), scale, size, group);
  packPlaces(table, index, kGaussianReach * size, group, packed.bounds);
}

}  // namespace

void update(const SplatGradient& gradient, const Rates& rates, LaneTable& table, PackedSplats& packed) {
  prefetch(table.group(gradient.nextGroup), columnCount(kSh, rates.shDegree) * sizeof(FloatLanes));
  FloatLanes* row = table.group(gradient.group);
  Adam adam(row, gradient, rates);
  updateShape(gradient, rates, adam, row);
  stepOpacity(gradient.logOpacity, rates, adam, row);
  stepColor(gradient, rates, adam, row, kSh, packed);
  recordDensificationStats(gradient, rates, row);
  packShape(table, gradient.group, packed);
}

void pack(const LaneTable& table, size_t group, PackedSplats& packed) {
  packShape(table, group, packed);
  packSh(table, group, kSh, packed);
}

}  // namespace terrazzo::train::gaussian::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::train::gaussian {

HWY_EXPORT(update);
HWY_EXPORT(pack);

void update(const cpu::SplatGradient& gradient, const splat::Rates& rates, LaneTable& table, PackedSplats& packed) {
  HWY_DYNAMIC_DISPATCH(update)(gradient, rates, table, packed);
}

void pack(const LaneTable& table, size_t group, PackedSplats& packed) {
  HWY_DYNAMIC_DISPATCH(pack)(table, group, packed);
}

}  // namespace terrazzo::train::gaussian
#endif
