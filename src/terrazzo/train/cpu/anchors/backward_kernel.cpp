#include <bit>

#include "terrazzo/train/cpu/anchors/backward.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/train/cpu/anchors/backward_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/project/anchor_batch-inl.h"
#include "terrazzo/train/cpu/splats/shape_gradient-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::train::anchor::HWY_NAMESPACE {
namespace {

using namespace decoder;
using namespace splat::HWY_NAMESPACE;

constexpr int kLanesPerRow = kWidth / kLanes;

// The gradients over what a batch has, and what it showed.
struct BatchGradient {
  FloatLanes row[AnchorBatch::kLongestRow];
  FloatLanes outputs[AnchorBatch::kMostOutputs];
  FloatLanes scores[Anchors::kMostSplatsEach];
  FloatLanes area;
  FloatLanes size;  // of its largest splat
};

TERRAZZO_LANEWISE void addTo(FloatLanes* sums, const Floats3& values) { storeVector(loadVector(sums) + values, sums); }

// Afterwards each lane's `count` values follow each other.
void transpose(const FloatLanes* columns, int count, FloatLanes* rows) {
  for (int first = 0; first < count; first += 4) {
    storeQuads({{columns[first], columns[first + 1], columns[first + 2], columns[first + 3]}},
               reinterpret_cast<float*>(rows) + first, count);
  }
}

void differentiateSplat(const AnchorBatch& batch, int splat, const SplatGradient& given, float leastSize,
                        BatchGradient& by) {
  const Mask shown = (Floats(given.absOpacityGradient) > 0.0F) & (Floats(given.size) > leastSize);
  store(by.area + onlyWhere(shown, given.weight), by.area);
  store(max(Floats(by.size), onlyWhere(shown, given.size)), by.size);
  store(onlyWhere(shown, Floats(given.absOpacityGradient) / max(given.size, 0.1F)), by.scores[splat]);

  const Floats opacity = batch.opacityOf(splat);
  const Floats logitGradient = onlyWhere(shown, given.logOpacity * (1.0F / opacity - opacity));
  store(logitGradient, by.outputs[batch.outputIndex(kOpacity, splat)]);
  store(by.row[kOwnOpacity] + logitGradient, by.row[kOwnOpacity]);

  const Floats3 color = batch.colorOf(splat);
  const Floats3 logitGradients = onlyWhere(shown, Floats3(given.color) * color * (Floats3(1.0F) - color));
  storeVector(logitGradients, by.outputs + batch.outputIndex(kColor, splat));
  addTo(by.row + kOwnColor, logitGradients);

  const DecodedShape shape = batch.shapeOf(splat);
  const Basis axes(shape.rotation);
  const Floats3 logScale = Floats3(log2(shape.scale.x), log2(shape.scale.y), log2(shape.scale.z)) * (1 / kLog2E);
  const ShapeGradient shapeGradients = shapeGradient(given, axes, logScale, shape.scale);
  FloatLanes* outputGradient = by.outputs + batch.outputIndex(kShape, splat);
  const Floats3 logScaleGradient = onlyWhere(shown, shapeGradients.logScale);
  storeVector(logScaleGradient * (Floats3(1.0F) - shape.shares), outputGradient);
  addTo(by.row + Anchors::kLogScale, logScaleGradient);

  // A small turn t multiplies the unit quaternion by (1, t / 2).
  const Floats3 rotationGradient = onlyWhere(shown, shapeGradients.turn * (2.0F * shape.overLength));
  const Floats3 vector = loadVector(shape.rotation + 1);
  store(-dot(vector, rotationGradient), outputGradient[3]);
  storeVector(rotationGradient * Floats(shape.rotation[0]) + cross(vector, rotationGradient), outputGradient + 4);

  const Floats3 positionGradient = onlyWhere(shown, axes.fromLocal(shapeGradients.position));
  storeVector(positionGradient * batch.spread, &by.row[Anchors::kOffsets + 3 * splat]);
  store(by.row[Anchors::kLogSpread] + dot(positionGradient, batch.armOf(splat)), by.row[Anchors::kLogSpread]);
}

// Each weight's gradient is the sum over the lanes of that over its output, times its input.
void addLayerWeights(const FloatLanes* outputGradient, int outputs, const FloatLanes* inputsByLane,
                     FloatLanes* weightGradients) {
  for (int part = 0; part < kLanesPerRow; ++part) {
    multiply({reinterpret_cast<const float*>(outputGradient), kLanes, 1}, outputs, kLanes,
             {inputsByLane + part, kLanesPerRow}, true, {weightGradients + part, kLanesPerRow});
  }
}

void differentiateNetwork(const AnchorBatch& batch, Network network, const FloatLanes* inputsByLane, BatchGradient& by,
                          FloatLanes* byAllWeights) {
  constexpr ptrdiff_t kFirstLayer = ptrdiff_t{kHiddenUnits} * kWidth;
  const int outputs = kOutputsEach[network] * batch.model.splatsEach;
  const FloatLanes* outputGradient = by.outputs + batch.outputIndex(network, 0);
  FloatLanes* weightGradients = byAllWeights + ptrdiff_t{kLanesPerRow} * firstRow(network, batch.model.splatsEach);

  FloatLanes hiddenByLane[kWidth];
  transpose(batch.hidden[network], kWidth, hiddenByLane);
  addLayerWeights(outputGradient, outputs, hiddenByLane, weightGradients + kFirstLayer / kLanes);

  FloatLanes hiddenGradient[kHiddenUnits];
  multiply({batch.weightsOf(network) + kFirstLayer, 1, kWidth}, kHiddenUnits, outputs, {outputGradient}, false,
           {hiddenGradient});
  for (int unit = 0; unit < kHiddenUnits; ++unit)
    store(onlyWhere(Floats(batch.hidden[network][unit]) > 0.0F, hiddenGradient[unit]), hiddenGradient[unit]);
  addLayerWeights(hiddenGradient, kHiddenUnits, inputsByLane, weightGradients);
  multiply({batch.weightsOf(network), 1, kWidth}, kFeatures, kHiddenUnits, {hiddenGradient}, true, {by.row});
}

}  // namespace

void differentiateBatch(const ShownBatch& shown, FloatLanes* weightGradients, const AnchorUpdate& learn) {
  AnchorBatch batch(shown.draw, shown.anchors);
  for (const Network network : kNetworks) batch.run(network);
  const int each = batch.model.splatsEach;
  BatchGradient by{};
  for (int splat = 0; splat < each; ++splat) {
    if (shown.shown[splat] != 0) differentiateSplat(batch, splat, shown.groups[splat], shown.leastSize, by);
  }
  FloatLanes inputsByLane[kWidth];
  transpose(batch.inputs, kWidth, inputsByLane);
  for (const Network network : kNetworks) differentiateNetwork(batch, network, inputsByLane, by, weightGradients);

  const size_t length = batch.model.rowLength();
  FloatLanes rows[AnchorBatch::kLongestRow];
  transpose(by.row, static_cast<int>(length), rows);
  FloatLanes distances;
  store(batch.distance, distances);
  const FloatLanes* direction = batch.inputs + kFeatures;
  for (uint32_t left = laneBits(Floats(by.area) > 0.0F); left != 0; left &= left - 1) {
    const int lane = std::countr_zero(left);
    AnchorGradient gradient{.anchor = static_cast<size_t>(shown.anchors[lane]),
                            .row = {reinterpret_cast<const float*>(rows) + lane * length, length},
                            .direction = {direction[0][lane], direction[1][lane], direction[2][lane]},
                            .distance = distances[lane],
                            .area = by.area[lane],
                            .size = by.size[lane]};
    for (int splat = 0; splat < each; ++splat) gradient.scores[splat] = by.scores[splat][lane];
    learn(gradient);
  }
}

}  // namespace terrazzo::train::anchor::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::train::anchor {

HWY_EXPORT(differentiateBatch);

void differentiateBatch(const ShownBatch& batch, FloatLanes* weightGradients, const AnchorUpdate& learn) {
  HWY_DYNAMIC_DISPATCH(differentiateBatch)(batch, weightGradients, learn);
}

}  // namespace terrazzo::train::anchor
#endif
