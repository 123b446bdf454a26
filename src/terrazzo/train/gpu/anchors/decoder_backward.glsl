// The backward pass through the anchors' networks. A workgroup of one subgroup takes a batch of neighbouring anchors,
// one in each lane. The batches are always the same, so their sums of floats repeat.

const uint kBatch = kLanes < kMostAnchorsPerBatch ? kLanes : kMostAnchorsPerBatch;

// The networks' outputs for this lane's anchor, and later the gradients with respect to them. It has room to read four
// values from any output on.
float outputs[11 * kMostAnchorSplats + 3];

// The odd lengths put the values of a column in different banks.
shared float layerInputs[kBatch][kDecoderWidth + 1];
shared vec4 unitGradients[kBatch];
shared float rowGradients[kBatch][kLongestAnchorRow + 1];

uvec3 firstOutputsOf(uint splatsEach) { return uvec3(0, 1, 4) * splatsEach; }

vec4 outputsAt(uint first) { return vec4(outputs[first], outputs[first + 1], outputs[first + 2], outputs[first + 3]); }

void runNetworks(AnchorDraw anchors, Layer inputs) {
  [[dont_unroll]] for (uint network = 0; network < 3; ++network) {
    const uint firstRow = firstRowsOf(anchors.splatsEach)[network];
    const Layer hidden = hiddenLayer(anchors.weights, firstRow, inputs);
    const uint first = firstOutputsOf(anchors.splatsEach)[network];
    for (uint nth = 0; nth < kOutputsEach[network] * anchors.splatsEach; ++nth)
      outputs[first + nth] = weightedSum(anchors.weights, firstRow + kHiddenUnits + nth, hidden);
  }
}

void shareInputs(Layer inputs) {
  subgroupBarrier();  // Other lanes may still be reading the last layer's.
  if (gl_SubgroupInvocationID >= kBatch) return;
  [[unroll]] for (uint i = 0; i < kDecoderWidth; ++i)
    layerInputs[gl_SubgroupInvocationID][i] = inputs.quads[i / 4][i % 4];
}

// Takes the gradients of up to four units of a layer, whose inputs are shared. It adds to the gradients of those
// inputs, and to the sums of the units' weights. For the weights, each lane takes a column and sums over the batch.
void differentiateUnits(Vec4s weights, uint firstRow, uint units, vec4 gradients, inout Layer inputGradients) {
  [[dont_unroll]] for (uint unit = 0; unit < units; ++unit) {
    [[unroll]] for (uint i = 0; i < kQuads; ++i)
      inputGradients.quads[i] += gradients[unit] * weights.at[(firstRow + unit) * kQuads + i];
  }
  if (call.leastSize > 0) return;
  subgroupBarrier();
  if (gl_SubgroupInvocationID < kBatch) unitGradients[gl_SubgroupInvocationID] = gradients;
  subgroupBarrier();
  for (uint column = gl_SubgroupInvocationID; column < kDecoderWidth; column += kLanes) {
    vec4 sums = vec4(0);
    [[unroll]] for (uint anchor = 0; anchor < kBatch; ++anchor)
      sums += unitGradients[anchor] * layerInputs[anchor][column];
    sums *= call.weightSumScale / call.backward.unit;
    [[unroll]] for (uint unit = 0; unit < 4; ++unit) {
      if (unit < units && isFinite(sums[unit]))
        addToSum(call.weightSums, (firstRow + unit) * kDecoderWidth + column, sums[unit]);
    }
  }
}

Layer zeroLayer() { return Layer(vec4[](vec4(0), vec4(0), vec4(0), vec4(0), vec4(0), vec4(0), vec4(0), vec4(0))); }

// Returns the gradients of the inputs. All lanes must call it together, and one that is not `shown` adds nothing.
Layer differentiateNetworks(AnchorDraw anchors, Layer inputs, bool shown) {
  Layer inputGradients = zeroLayer();
  [[dont_unroll]] for (uint network = 0; network < 3; ++network) {
    const uint firstRow = firstRowsOf(anchors.splatsEach)[network];
    const uint first = firstOutputsOf(anchors.splatsEach)[network];
    const uint count = kOutputsEach[network] * anchors.splatsEach;
    const Layer hidden = hiddenLayer(anchors.weights, firstRow, inputs);
    Layer gradients = zeroLayer();
    shareInputs(hidden);
    for (uint nth = 0; nth < count; nth += 4) {
      differentiateUnits(anchors.weights, firstRow + kHiddenUnits + nth, min(count - nth, 4),
                         shown ? outputsAt(first + nth) : vec4(0), gradients);
    }
    [[unroll]] for (uint i = 0; i < kQuads; ++i)
      gradients.quads[i] = mix(vec4(0), gradients.quads[i], greaterThan(hidden.quads[i], vec4(0)));
    shareInputs(inputs);
    // The quads shift down, as in hiddenLayer().
    [[dont_unroll]] for (uint nth = 0; nth < kHiddenUnits; nth += 4) {
      differentiateUnits(anchors.weights, firstRow + nth, min(kHiddenUnits - nth, 4), gradients.quads[0],
                         inputGradients);
      [[unroll]] for (uint i = 1; i < kQuads; ++i)
        gradients.quads[i - 1] = gradients.quads[i];
    }
  }
  return inputGradients;
}
