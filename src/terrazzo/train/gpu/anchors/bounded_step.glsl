// Adam for an array whose values are all updated together: an anchor's row, or the decoder's weights. Its moments are
// the first ones, the second ones, and the weight of each.

// Returns the factor on this step's learning rates. See BoundedRates for `boost`.
float advanceBoosted(inout vec2 weights, float boost) {
  const float correction = advanceAdam(weights.x, weights.y).x;
  float share = 1 - weights.y;
  [[unroll]] for (int i = 0; i < 3; ++i)
    share *= share;
  return correction * (1 + boost * share);
}

// Returns the new value at `index` of an array of `count`. Its moments and its BoundedRates start at the two places.
float boundedStep(float value, float gradient, uint index, uint count, Floats moments, uint firstMoment, uint firstRate,
                  float correction) {
  float mean = moments.at[firstMoment + index];
  float square = moments.at[firstMoment + count + index];
  const uint rate = firstRate + index;
  value += adamStep(mean, square, gradient) * (call.rates.at[rate] * correction);
  value = clamp(value, call.rates.at[rate + count], call.rates.at[rate + 2 * count]);
  moments.at[firstMoment + index] = mean;
  moments.at[firstMoment + count + index] = square;
  return value;
}
