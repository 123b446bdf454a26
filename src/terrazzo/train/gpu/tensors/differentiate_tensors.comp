// The projection's backward pass for the caller's arrays. A thread takes one splat, in the caller's order, so that the
// sums for the camera repeat. It adds to the gradients of earlier passes.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/tensors/layout.h"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/glsl/sh.glsl"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/render/gpu/project/widening.glsl"
#include "terrazzo/render/gpu/backward/sums.glsl"
#include "terrazzo/render/gpu/backward/gaussian_backward.glsl"
#include "terrazzo/render/gpu/backward/triangle_backward.glsl"
#include "terrazzo/train/gpu/losses/workgroup_sum.glsl"
#include "terrazzo/train/gpu/tensors/tensors.glsl"

// One splat's terms of a CameraGradient.
struct CameraTerms {
  mat3 linear;
  vec3 translation;
  vec3 eye;
};

void addVector(uint first, vec3 gradient) {
  [[unroll]] for (uint i = 0; i < 3; ++i)
    call.gradients.at[first + i] += gradient[i];
}

// Returns the gradient of the centre through the direction of view, in the camera's frame.
vec3 differentiateColor(uint row, vec3 center, SplatSums sums) {
  if (kFloatColors) {
    addVector(call.colors + 3 * row, vectorAt(sums, kColorSums));
    return vec3(0);
  }
  const vec3 direction = shDirectionOf(center);
  const float basis[16] = shBasis(direction);
  const vec3 gradient = mix(vec3(0), vectorAt(sums, kColorSums), greaterThan(shColorOf(row, basis), vec3(0)));
  float basisGradients[16];
  [[unroll]] for (uint k = 0; k < 16; ++k) {
    basisGradients[k] = k < coefficientCount() ? dot(vectorAt(coefficientAt(row, k)), gradient) : 0;
    if (k < coefficientCount()) addVector(coefficientAt(row, k), basis[k] * gradient);
  }
  return shDirectionGradient(direction, basisGradients) * pass.splatDraws.at[call.draw].shFromCamera / length(center);
}

void addOpacityGradient(uint row, float logOpacityGradient) {
  call.gradients.at[call.opacities + row] += logOpacityGradient / call.values.at[call.opacities + row];
}

CameraTerms addGaussianGradients(uint row, uint slot, SplatSums sums) {
  const float kLeastScale = 1e-17;  // its square is still a float
  const mat3 linear = pass.draws.at[call.draw].linear;
  const vec3 center = inCameraFrame(call.draw, vectorAt(3 * row));
  const vec4 quaternion = quaternionOf(row);
  const vec3 scale = vectorAt(call.scales + 3 * row);
  const vec3 size = max(abs(scale), kLeastScale);
  const GaussianGradient gradient = differentiateGaussian(call.draw, recordAt(slot), center,
                                                          linear * rotationOf(normalize(quaternion)), log(size), sums);
  const vec3 throughColor = differentiateColor(row, center, sums);
  addVector(3 * row, (gradient.rigid.center + throughColor) * linear);
  addVector(call.scales + 3 * row, gradient.logScale * sign(scale) / size);
  // A small rotation t in the splat's own frame multiplies the quaternion by (1, t / 2) from the right.
  const vec3 turn = 2 * gradient.rotation / dot(quaternion, quaternion);
  call.gradients.at[call.rotations + 4 * row] -= dot(quaternion.xyz, turn);
  addVector(call.rotations + 4 * row + 1, quaternion.w * turn + cross(quaternion.xyz, turn));
  addOpacityGradient(row, sums.of[kMomentSums]);
  Vec4s(call.gradients).at[call.screen / 4 + row] +=
      vec4(gradient.mean, kAbsMeans ? vectorAt(sums, kAbsMeanSums).xy : vec2(0));
  return CameraTerms(outerProduct(gradient.rigid.center, center) + gradient.shape, gradient.rigid.center,
                     -throughColor);
}

CameraTerms addTriangleGradients(uint row, SplatSums sums) {
  const mat3 linear = pass.draws.at[call.draw].linear;
  const mat3 own = triangleOf(row);
  const mat3 placed = mat3(inCameraFrame(call.draw, own[0]), linear * own[1], linear * own[2]);
  const float sigma = call.values.at[call.scales + row];
  const TriangleGradient gradient = differentiateTriangle(placed[0], placed[1], placed[2], heldSigma(sigma), sums);
  const vec3 throughColor = differentiateColor(row, placed[0], sums);
  const vec3 each = (gradient.rigid.center + throughColor - gradient.first) / 3;
  const vec3 gap = gradient.second / (2 * kHalfRoot3);
  addVector(9 * row, (each + gradient.first) * linear);
  addVector(9 * row + 3, (each + gap) * linear);
  addVector(9 * row + 6, (each - gap) * linear);
  if (sigma == heldSigma(sigma)) call.gradients.at[call.scales + row] += gradient.logSigma / sigma;
  addOpacityGradient(row, gradient.logOpacity);
  return CameraTerms(mat3(gradient.rigid.center, gradient.first, gradient.second) * transpose(placed),
                     gradient.rigid.center, -throughColor);
}

void main() {
  const uint block = blockIndex();
  if (block >= divideUp(call.count, kThreads)) return;
  const uint row = block * kThreads + threadIndex();
  const uint slot = row < call.count ? call.slots.at[row] : kNone;
  CameraTerms camera = CameraTerms(mat3(0), vec3(0), vec3(0));
  SplatSums sums;
  if (slot != kNone && takeSums(call.sums, slot, call.sumScale, 1, sums)) {
    if (kLearnedTriangles) {
      camera = addTriangleGradients(row, sums);
    } else {
      camera = addGaussianGradients(row, slot, sums);
    }
  }
  const mat4 columns = mat4(vec4(camera.linear[0], camera.eye.x), vec4(camera.linear[1], camera.eye.y),
                            vec4(camera.linear[2], camera.eye.z), vec4(camera.translation, 0));
  [[unroll]] for (uint column = 0; column < kCameraColumns; ++column) {
    const vec4 total = workgroupSum(columns[column]);
    if (threadIndex() == 0) call.cameraSums.at[block * kCameraColumns + column] += total;
  }
}
