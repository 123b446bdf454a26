// "Adam: A Method for Stochastic Optimization", with the bias corrections kept as running weights.

// Advances the two weights by a step. Returns the corrections of a step with momentum, and of one without.
vec2 advanceAdam(inout float meanWeight, inout float squareWeight) {
  meanWeight += (1 - meanWeight) * kMeanRate;
  squareWeight += (1 - squareWeight) * kSquareRate;
  return sqrt(squareWeight) / vec2(meanWeight, 1);
}

// Updates the moments and returns the step, before the correction and the learning rate. A gradient that has overflowed
// counts as 0, since it would spoil the model for good.
float adamStep(inout float mean, inout float square, float gradient) {
  gradient = isFinite(gradient * gradient) ? gradient : 0;
  mean += (gradient - mean) * kMeanRate;
  square += (gradient * gradient - square) * kSquareRate;
  return -mean * inversesqrt(square + kTiny);
}

// A view that shows only the rim of a backdrop says little about its colour, so the step is scaled down.
float backdropRateScale(float area, float size) {
  const float share = min(area / (size * size + 1), 1);
  return share * share;
}
