// The optimizer that Gaussians and triangle splats share, as in train/cpu/adam-inl.h. A thread takes one splat in view,
// from the sums over its pixels to its new row. The kernel defines updateSplat().

TERRAZZO_CALL(UpdateSplatsCall);

// The splat's row without its SH. It is loaded and stored in one go, so that the loads wait for memory together.
float own[kTriangleShColumn];

vec3 ownVector(uint column) { return vec3(own[column], own[column + 1], own[column + 2]); }
vec4 ownRotation() { return vec4(ownVector(kRotationColumn + 1), own[kRotationColumn]); }

void setOwnVector(uint column, vec3 value) {
  [[unroll]] for (uint i = 0; i < 3; ++i)
    own[column + i] = value[i];
}

void storeColumns(uint row, uint first, uint end) {
  [[unroll]] for (uint column = 0; column < kShColumn; ++column) {
    if (column >= first && column < end) call.table.values.at[cellOf(call.table, row, column)] = own[column];
  }
}

float stepAlong(uint moment, float gradient) {
  return adamStep(own[kMeanColumns + moment], own[kSquareColumns + moment], gradient);
}

vec3 stepAlong(uint moment, vec3 gradient) {
  return vec3(stepAlong(moment, gradient.x), stepAlong(moment + 1, gradient.y), stepAlong(moment + 2, gradient.z));
}

// Records the statistics for densification. Returns whether the splat is to learn from this view.
bool recordShowing(uint row, SplatSums sums, float size) {
  if (call.leastSize == 0) {
    const float score = sums.of[kAbsOpacitySum] / max(size, kLeastScoredSize);
    if (isFinite(score)) own[kScoreColumn] += score;
    own[kLargestAreaColumn] = max(own[kLargestAreaColumn], sums.of[kWeightSum]);
    storeColumns(row, kScoreColumn, kLargestAreaColumn + 1);
  }
  return sums.of[kAbsOpacitySum] > 0 && size > call.leastSize;
}

// Over the sphere every basis function has the same mean square. So the higher bands share the second moment of the
// first, and without momentum they need no state at all. Returns the gradient of the centre through the direction of
// view, in the camera's frame.
vec3 stepColor(uint row, vec3 center, SplatSums sums, float size, vec2 corrections) {
  const uint coefficients = kSolidTriangles ? 1 : pass.splatDraws.at[call.backward.draw].shCoefficients;
  const mat3 linear = pass.draws.at[call.backward.draw].linear;
  const vec3 direction = normalize(center / center.z) * linear;
  const float basis[16] = shBasis(direction);
  vec3 values[16];
  vec3 color = vec3(0.5);
  [[unroll]] for (uint k = 0; k < 16; ++k)
    values[k] = k < coefficients ? vectorAt(call.table, row, kShColumn + 3 * k) : vec3(0);
  [[unroll]] for (uint k = 0; k < 16; ++k)
    color += basis[k] * values[k];
  const vec3 gradient = mix(vec3(0), vectorAt(sums, kColorSums), greaterThan(color, vec3(0)));

  if (own[kBackdropColumn] > 0) corrections *= backdropRateScale(sums.of[kWeightSum], size);
  const vec3 firstStep = stepAlong(kColorMoment, gradient) * (corrections.x * call.colorRate);
  const vec3 laterStep =
      -gradient * inversesqrt(ownVector(kSquareColumns + kColorMoment) + kTiny) * (corrections.y * call.shRate / kShDc);
  float basisGradients[16];
  [[unroll]] for (uint k = 0; k < 16; ++k) {
    basisGradients[k] = dot(values[k], gradient);
    if (k >= coefficients) continue;
    const vec3 value =
        clamp(values[k] + (k == 0 ? firstStep : laterStep * basis[k]), -call.maxCoefficient, call.maxCoefficient);
    [[unroll]] for (uint channel = 0; channel < 3; ++channel)
      call.table.values.at[cellOf(call.table, row, kShColumn + 3 * k + channel)] = value[channel];
  }
  return linear * shDirectionGradient(direction, basisGradients) / length(center);
}

// A splat moves and rotates in its own frame, so that a flat one can slide along its surface in long steps and leave it
// in short ones. The gradients and `scale` are in that frame.
void stepPlace(vec3 positionGradient, vec3 rotationGradient, float depth, vec3 scale, float correction) {
  const vec4 rotation = ownRotation();
  // Multiplied by the depth, the gradient has no unit.
  const vec3 shift = stepAlong(kPositionMoment, positionGradient * depth) *
                     (scale * call.positionPerScale + depth * call.positionPerDepth) * correction;
  setOwnVector(kPositionColumn, ownVector(kPositionColumn) + rotationOf(rotation) * shift);
  const vec3 turn = stepAlong(kRotationMoment, rotationGradient) * (correction * call.rotationRate / 2);
  vec4 turned = rotation + vec4(turn * rotation.w + cross(rotation.xyz, turn), -dot(rotation.xyz, turn));
  turned *= 1.5 - 0.5 * dot(turned, turned);  // one Newton step, as the length is nearly 1
  own[kRotationColumn] = turned.w;
  setOwnVector(kRotationColumn + 1, turned.xyz);
}

void stepOpacity(float logOpacityGradient, float correction) {
  const float logit = own[kLogitColumn];
  const float change =
      stepAlong(kOpacityMoment, logOpacityGradient / (1 + exp(logit))) * (correction * call.opacityRate);
  own[kLogitColumn] = clamp(logit + change, call.minLogit, call.maxLogit);
}

// `center` and the unit `axes` are in the camera's frame. `slot` is the row itself for a solid triangle.
void updateSplat(uint row, uint slot, vec3 center, mat3 axes, SplatSums sums, inout PoseTerms pose);

void main() {
  if (skipsBackward()) return;
  const uint slot = blockIndex() * kThreads + threadIndex();
  const uint draw = call.backward.draw;
  PoseTerms pose = PoseTerms(vec3(0), vec3(0));
  if (slot < (kSolidTriangles ? call.table.rows : pass.splatCounter.value.count)) {
    const uint row = kSolidTriangles ? slot : pass.ranks.at[slot] - pass.draws.at[draw].firstRank;
    SplatSums sums;
    // Fixed splats have sums too, which only need clearing.
    if (takeSums(call.backward.sums, slot, call.backward.scale, call.backward.unit, sums) && row < call.table.rows) {
      [[unroll]] for (uint column = 0; column < kShColumn; ++column)
        own[column] = valueAt(call.table, row, column);
      updateSplat(row, slot, inCameraFrame(draw, ownVector(kPositionColumn)),
                  pass.draws.at[draw].linear * rotationOf(ownRotation()), sums, pose);
    }
  }
  addToPose(call.backward, pose);
}
