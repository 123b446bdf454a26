// Runs the decoder of model/anchors/decoder.h on sixteen anchors at a time, for rendering and for its backward pass.
#if defined(TERRAZZO_ANCHOR_BATCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_ANCHOR_BATCH_INL_H
#undef TERRAZZO_ANCHOR_BATCH_INL_H
#else
#define TERRAZZO_ANCHOR_BATCH_INL_H
#endif

#include "terrazzo/model/anchors/decoder.h"
#include "terrazzo/render/cpu/project/decoded_anchors.h"
#include "terrazzo/render/cpu/project/gaussian_shape-inl.h"
#include "terrazzo/render/cpu/simd/placement-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

// Entry (row, column) is at values[row * rowStep + column * columnStep].
struct StridedMatrix {
  const float* values;
  ptrdiff_t rowStep;
  ptrdiff_t columnStep;
};

// An array of lane vectors with a stride of `step`.
template <class Value>
struct StridedLanes {
  Value* first;
  ptrdiff_t step = 1;
};

template <int kRows>
TERRAZZO_LANEWISE void multiplyRows(const StridedMatrix& matrix, int firstRow, int columns,
                                    StridedLanes<const FloatLanes> inputs, bool adds,
                                    StridedLanes<FloatLanes> outputs) {
  FloatLanes* const to = outputs.first + firstRow * outputs.step;
  Floats sums[kRows];
#pragma GCC unroll 8
  for (int row = 0; row < kRows; ++row) sums[row] = adds ? Floats(to[row * outputs.step]) : Floats(0.0F);
  const float* entries = matrix.values + firstRow * matrix.rowStep;
  for (int column = 0; column < columns; ++column, entries += matrix.columnStep) {
    const Floats input = inputs.first[column * inputs.step];
#pragma GCC unroll 8
    for (int row = 0; row < kRows; ++row) sums[row] = sums[row] + input * entries[row * matrix.rowStep];
  }
#pragma GCC unroll 8
  for (int row = 0; row < kRows; ++row) store(sums[row], to[row * outputs.step]);
}

// Computes outputs = matrix * inputs, or += if it `adds`. It takes several rows at once, to hide the additions'
// latency.
HWY_NOINLINE inline void multiply(const StridedMatrix matrix, int rows, int columns,
                                  const StridedLanes<const FloatLanes> inputs, bool adds,
                                  const StridedLanes<FloatLanes> outputs) {
  constexpr int kRowsAtOnce = kParts == 1 ? 8 : kParts == 2 ? 5 : 2;  // as many as the registers hold
  int row = 0;
  for (; row + kRowsAtOnce <= rows; row += kRowsAtOnce)
    multiplyRows<kRowsAtOnce>(matrix, row, columns, inputs, adds, outputs);
  for (; row + 2 <= rows; row += 2) multiplyRows<2>(matrix, row, columns, inputs, adds, outputs);
  if (row < rows) multiplyRows<1>(matrix, row, columns, inputs, adds, outputs);
}

TERRAZZO_LANEWISE Floats sigmoid(const Floats& logit) {
  return 1.0F / (1.0F + exp2(clamp(logit, -decoder::kLargestLogit, decoder::kLargestLogit) * -kLog2E));
}

TERRAZZO_LANEWISE Floats3 sigmoids(const Floats3& a) { return {sigmoid(a.x), sigmoid(a.y), sigmoid(a.z)}; }

// The SIMD form of levelOpacity(). `center` is in the camera's frame.
TERRAZZO_LANEWISE Floats levelShares(const AnchorDraw& draw, const Floats3& center, const Floats& level) {
  const Floats nearness = draw.parallel ? Floats(float{Anchors::kFinestLevel})
                                        : max(draw.log2Farthest - 0.5F * log2(dot(center, center) + kTiny), 0.0F);
  return clamp(nearness + 2.0F - level, 0.0F, 1.0F);
}

// The shape of one splat of each anchor.
struct DecodedShape {
  Floats3 shares;  // fractions of the anchor's scale
  Floats3 scale;
  Floats overLength;  // 1 / the length of the network's raw quaternion
  FloatLanes rotation[4];
};

// The decoder's state for sixteen anchors. Lanes after the last anchor repeat it, with a `share` of 0.
struct AnchorBatch {
  static constexpr int kLongestRow = 64;
  static constexpr int kMostOutputs = decoder::firstOutput(decoder::kNetworks.size(), Anchors::kMostSplatsEach);

  const Anchors& model;
  FloatLanes row[kLongestRow];
  FloatLanes inputs[decoder::kWidth];
  FloatLanes hidden[decoder::kNetworks.size()][decoder::kWidth];
  FloatLanes outputs[kMostOutputs];
  Floats3 position;
  Floats3 scale;
  Floats spread;
  Floats distance;  // in the camera's units
  Floats share;     // the opacity factor of its level of detail

  inline AnchorBatch(const AnchorDraw& draw, std::span<const int32_t> anchors) : model(*draw.packed->model) {
    const float* lanes[kLanes];
    Vec3Lanes places;
    FloatLanes levels;
    for (size_t lane = 0; lane < kLanes; ++lane) {
      const size_t anchor = anchors[std::min(lane, anchors.size() - 1)];
      lanes[lane] = model.rowOf(anchor).data();
      for (int axis = 0; axis < 3; ++axis) places[axis][lane] = model.positions[anchor][axis];
      levels[lane] = lane < anchors.size() ? static_cast<float>(model.levels[anchor]) : HUGE_VALF;
    }
    for (int first = 0; first < static_cast<int>(model.rowLength()); first += 4) {
      const Quads quads = loadQuads(lanes, first);
      for (int k = 0; k < 4; ++k) store(quads.value[k], row[first + k]);
    }
    position = places;
    scale = exponentials(loadVector(row + Anchors::kLogScale));
    spread = exp2(row[Anchors::kLogSpread] * Floats(kLog2E));
    const Floats3 center = inCameraFrame(draw.placement, position);
    distance = roughSqrt(dot(center, center));
    share = levelShares(draw, center, levels);
    std::copy_n(row, decoder::kFeatures, inputs);
    storeVector(transformed(draw.rotationFromCamera, draw.parallel ? Floats3(Vec3(0, 0, 1)) : normalized(center)),
                inputs + decoder::kFeatures);
    store(1.0F, inputs[decoder::kWidth - 1]);
  }

  TERRAZZO_LANEWISE const float* weightsOf(decoder::Network network) const {
    return &model.weights[size_t{decoder::kWidth} * decoder::firstRow(network, model.splatsEach)];
  }

  inline void run(decoder::Network network) {
    using namespace decoder;
    FloatLanes* units = hidden[network];
    multiply({weightsOf(network), kWidth, 1}, kHiddenUnits, kWidth, {inputs}, false, {units});
    for (int unit = 0; unit < kHiddenUnits; ++unit) store(max(Floats(units[unit]), 0.0F), units[unit]);
    store(1.0F, units[kHiddenUnits]);
    multiply({weightsOf(network) + ptrdiff_t{kHiddenUnits} * kWidth, kWidth, 1},
             kOutputsEach[network] * model.splatsEach, kWidth, {units}, false, {outputs + outputIndex(network, 0)});
  }

  TERRAZZO_LANEWISE int outputIndex(decoder::Network network, int splat) const {
    return decoder::firstOutput(network, model.splatsEach) + splat * decoder::kOutputsEach[network];
  }

  // Call run() for the matching network before each of these. The opacity is a tanh, so it may be negative.
  TERRAZZO_LANEWISE Floats opacityOf(int splat) const {
    const Floats logit = Floats(outputs[outputIndex(decoder::kOpacity, splat)]) + row[decoder::kSkipOpacity];
    return 2.0F * sigmoid(2.0F * logit) - 1.0F;
  }

  TERRAZZO_LANEWISE Floats3 colorOf(int splat) const {
    return sigmoids(loadVector(outputs + outputIndex(decoder::kColor, splat)) + loadVector(row + decoder::kSkipColor));
  }

  TERRAZZO_LANEWISE DecodedShape shapeOf(int splat) const {
    const FloatLanes* own = outputs + outputIndex(decoder::kShape, splat);
    const Floats scalar = 1.0F + own[3];
    const Floats3 vector = loadVector(own + 4);
    DecodedShape shape;
    shape.shares = sigmoids(loadVector(own));
    shape.scale = shape.shares * scale;
    shape.overLength = inverseSqrt(scalar * scalar + dot(vector, vector) + kTiny);
    store(scalar * shape.overLength, shape.rotation[0]);
    storeVector(vector * shape.overLength, shape.rotation + 1);
    return shape;
  }

  // Returns a splat's offset from its anchor, in the model's units.
  TERRAZZO_LANEWISE Floats3 armOf(int splat) const { return loadVector(&row[Anchors::kOffsets + 3 * splat]) * spread; }
};

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
