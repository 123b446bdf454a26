// The networks of model/anchors/decoder.h, for one anchor in each thread.

const uint kQuads = kDecoderWidth / 4;
const uint kHiddenUnits = kDecoderWidth - 1;

struct Layer {
  vec4 quads[kQuads];
};

float weightedSum(Vec4s weights, uint row, Layer inputs) {
  vec4 sums = vec4(0);
  [[unroll]] for (uint i = 0; i < kQuads; ++i)
    sums += weights.at[row * kQuads + i] * inputs.quads[i];
  return (sums.x + sums.y) + (sums.z + sums.w);
}

vec4 weightedSums(Vec4s weights, uint firstRow, uint rows, Layer inputs) {
  vec4 sums = vec4(0);
  [[dont_unroll]] for (uint i = 0; i < rows; ++i) {
    sums = mix(sums, vec4(weightedSum(weights, firstRow + i, inputs)), equal(uvec4(0, 1, 2, 3), uvec4(i)));
  }
  return sums;
}

// The quads shift down as they are computed, since a dynamic index would move them out of registers.
Layer hiddenLayer(Vec4s weights, uint firstRow, Layer inputs) {
  Layer hidden = inputs;
  [[dont_unroll]] for (uint quad = 0; quad < kQuads; ++quad) {
    [[unroll]] for (uint i = 1; i < kQuads; ++i)
      hidden.quads[i - 1] = hidden.quads[i];
    hidden.quads[kQuads - 1] = max(weightedSums(weights, firstRow + 4 * quad, 4, inputs), 0);
  }
  hidden.quads[kQuads - 1].w = 1;
  return hidden;
}

vec3 sigmoid(vec3 logit) { return 1 / (1 + exp(-clamp(logit, -kLargestLogit, kLargestLogit))); }

// Each network's rows are those of its hidden units, and then its outputs for each splat.
const uvec3 kOutputsEach = uvec3(1, 3, 7);  // of the networks of opacity, colour and shape

uvec3 firstRowsOf(uint splatsEach) { return uvec3(0, 1, 2) * kHiddenUnits + uvec3(0, 1, 4) * splatsEach; }

float opacityOf(float logit) { return 1 - 2 / (1 + exp(2 * clamp(logit, -kLargestLogit, kLargestLogit))); }

// Takes the four outputs of a rotation, and returns its quaternion as x y z w, not yet of unit length.
vec4 quaternionOf(vec4 outputs) { return outputs.yzwx + vec4(0, 0, 0, 1); }

// Returns the networks' inputs. `center` is in the camera's frame. `sizes` gets the largest deviations, and the spread
// of the offsets.
Layer inputsOf(AnchorDraw anchors, uint row, vec3 center, out vec4 sizes) {
  Layer inputs;
  [[unroll]] for (uint i = 0; i < kQuads; ++i)
    inputs.quads[i] = anchors.rows.at[row * (anchors.rowLength / 4) + i];
  sizes = exp(inputs.quads[kQuads - 1]);
  const vec3 sight = isParallel() ? vec3(0, 0, 1) : unitOr(center, vec3(0));
  inputs.quads[kQuads - 1] = vec4(anchors.rotationFromCamera * sight, 1);
  return inputs;
}

vec3 offsetOf(Floats rows, uint rowLength, uint row, uint nth) {
  const uint at = row * rowLength + kAnchorOffsets + 3 * nth;
  return vec3(rows.at[at], rows.at[at + 1], rows.at[at + 2]);
}
