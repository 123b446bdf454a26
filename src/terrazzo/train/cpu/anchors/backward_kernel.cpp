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

// A batch's gradients with respect to its rows and its networks' outputs, and its statistics for densification.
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
                        BatchGradient& gradients) {
  const Mask shown = (Floats(given.absOpacityGradient) > 0.0F) & (Floats(given.size) > leastSize);
  store(gradients.area + onlyWhere(shown, given.weight), gradients.area);
  store(max(Floats(gradients.size), onlyWhere(shown, given.size)), gradients.size);
  store(onlyWhere(shown, Floats(given.absOpacityGradient) / max(given.size, kLeastScoredSize)),
        gradients.scores[splat]);

  const Floats opacity = batch.opacityOf(splat);
  const Floats logitGradient = onlyWhere(shown, given.logOpacity * (1.0F / opacity - opacity));
  store(logitGradient, gradients.outputs[batch.outputIndex(kOpacity, splat)]);
  store(gradients.row[kSkipOpacity] + logitGradient, gradients.row[kSkipOpacity]);

  const Floats3 color = batch.colorOf(splat);
  const Floats3 logitGradients = onlyWhere(shown, Floats3(given.color) * color * (Floats3(1.0F) - color));
  storeVector(logitGradients, gradients.outputs + batch.outputIndex(kColor, splat));
  addTo(gradients.row + kSkipColor, logitGradients);

  const DecodedShape shape = batch.shapeOf(splat);
  const Basis axes(shape.rotation);
  const Floats3 logScale = Floats3(log2(shape.scale.x), log2(shape.scale.y), log2(shape.scale.z)) * (1 / kLog2E);
  const ShapeGradient shapeGradients = shapeGradient(given, axes, logScale, shape.scale);
  FloatLanes* outputGradient = gradients.outputs + batch.outputIndex(kShape, splat);
  const Floats3 logScaleGradient = onlyWhere(shown, shapeGradients.logScale);
  storeVector(logScaleGradient * (Floats3(1.0F) - shape.shares), outputGradient);
  addTo(gradients.row + Anchors::kLogScale, logScaleGradient);

  // A small rotation t multiplies the unit quaternion by (1, t / 2).
  const Floats3 rotationGradient = onlyWhere(shown, shapeGradients.rotation * (2.0F * shape.overLength));
  const Floats3 vector = loadVector(shape.rotation + 1);
  store(-dot(vector, rotationGradient), outputGradient[3]);
  storeVector(rotationGradient * Floats(shape.rotation[0]) + cross(vector, rotationGradient), outputGradient + 4);

  const Floats3 positionGradient = onlyWhere(shown, axes.fromLocal(shapeGradients.position));
  storeVector(positionGradient * batch.spread, &gradients.row[Anchors::kOffsets + 3 * splat]);
  store(gradients.row[Anchors::kLogSpread] + dot(positionGradient, batch.armOf(splat)),
        gradients.row[Anchors::kLogSpread]);
}

// A weight's gradient is its output's gradient times its input, summed over the lanes.
void addLayerWeights(const FloatLanes* outputGradient, int outputs, const FloatLanes* inputsByLane,
                     FloatLanes* weightGradients) {
  for (int part = 0; part < kLanesPerRow; ++part) {
    multiply({reinterpret_cast<const float*>(outputGradient), kLanes, 1}, outputs, kLanes,
             {inputsByLane + part, kLanesPerRow}, true, {weightGradients + part, kLanesPerRow});
  }
}

void differentiateNetwork(const AnchorBatch& batch, Network network, const FloatLanes* inputsByLane,
                          BatchGradient& gradients, FloatLanes* allWeightGradients) {
  constexpr ptrdiff_t kFirstLayer = ptrdiff_t{kHiddenUnits} * kWidth;
  const int outputs = kOutputsEach[network] * batch.model.splatsEach;
  const FloatLanes* outputGradient = gradients.outputs + batch.outputIndex(network, 0);
  FloatLanes* weightGradients =
      allWeightGradients + ptrdiff_t{kLanesPerRow} * firstRow(network, batch.model.splatsEach);

  FloatLanes hiddenByLane[kWidth];
  transpose(batch.hidden[network], kWidth, hiddenByLane);
  addLayerWeights(outputGradient, outputs, hiddenByLane, weightGradients + kFirstLayer / kLanes);

  FloatLanes hiddenGradient[kHiddenUnits];
  multiply({batch.weightsOf(network) + kFirstLayer, 1, kWidth}, kHiddenUnits, outputs, {outputGradient}, false,
           {hiddenGradient});
  for (int unit = 0; unit < kHiddenUnits; ++unit)
    store(onlyWhere(Floats(batch.hidden[network][unit]) > 0.0F, hiddenGradient[unit]), hiddenGradient[unit]);
  addLayerWeights(hiddenGradient, kHiddenUnits, inputsByLane, weightGradients);
  multiply({batch.weightsOf(network), 1, kWidth}, kFeatures, kHiddenUnits, {hiddenGradient}, true, {gradients.row});
}

}  // namespace

void differentiateBatch(const ShownBatch& shown, FloatLanes* weightGradients, const AnchorUpdate& learn) {
  AnchorBatch batch(shown.draw, shown.anchors);
  for (const Network network : kNetworks) batch.run(network);
  const int each = batch.model.splatsEach;
  BatchGradient gradients{};
  for (int splat = 0; splat < each; ++splat) {
    if (shown.shown[splat] != 0) differentiateSplat(batch, splat, shown.groups[splat], shown.leastSize, gradients);
  }
  FloatLanes inputsByLane[kWidth];
  transpose(batch.inputs, kWidth, inputsByLane);
  for (const Network network : kNetworks)
    differentiateNetwork(batch, network, inputsByLane, gradients, weightGradients);

  const size_t length = batch.model.rowLength();
  FloatLanes rows[AnchorBatch::kLongestRow];
  transpose(gradients.row, static_cast<int>(length), rows);
  FloatLanes distances;
  store(batch.distance, distances);
  const FloatLanes* direction = batch.inputs + kFeatures;
  for (uint32_t left = laneBits(Floats(gradients.area) > 0.0F); left != 0; left &= left - 1) {
    const int lane = std::countr_zero(left);
    AnchorGradient gradient{.anchor = static_cast<size_t>(shown.anchors[lane]),
                            .row = {reinterpret_cast<const float*>(rows) + lane * length, length},
                            .direction = {direction[0][lane], direction[1][lane], direction[2][lane]},
                            .distance = distances[lane],
                            .area = gradients.area[lane],
                            .size = gradients.size[lane]};
    for (int splat = 0; splat < each; ++splat) gradient.scores[splat] = gradients.scores[splat][lane];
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
