// Projects splats to the screen. A thread takes one splat of a visible group, and reads its SH only if it is visible.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/glsl/sh.glsl"
#include "terrazzo/render/gpu/glsl/workgroup.glsl"
#include "terrazzo/render/gpu/cull/visibility.glsl"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/render/gpu/project/splat.glsl"

TERRAZZO_CALL(ProjectCall);

// Deforms a splat as deform/transfer.cpp defines it. Returns the orthogonal matrix that has rotated it.
mat3 deform(uint draw, uint group, uint member, inout Splat splat) {
  BindingData binding = pass.splatDraws.at[draw].binding;
  Vec4s motions = pass.splatDraws.at[draw].motions;
  vec4 turn = vec4(0);
  vec4 along = vec4(0);
  vec4 across = vec4(0);
  vec4 shift = vec4(0);
  const uint end = binding.firstTerms.at[group + 1];
  for (uint term = binding.firstTerms.at[group]; term < end; ++term) {
    const uint both = binding.weights.at[(term * kGroupSize + member) / 2];
    const float weight = float(unpackPair(both)[member % 2]) / kWholeBindingWeight;
    const uint first = binding.vertices.at[term] * kMotionPlanes;
    // q and -q are one rotation, so each joins the sum on the side that is nearer to it.
    const vec4 own = motions.at[first];
    turn += (dot(turn, own) < 0 ? -weight : weight) * own;
    along += weight * motions.at[first + 1];
    across += weight * motions.at[first + 2];
    shift += weight * motions.at[first + 3];
  }
  const mat3 orthogonal = pass.splatDraws.at[draw].poseSign * rotationOf(turn * inversesqrt(dot(turn, turn) + kTiny));
  const mat3 gradient = orthogonal * mat3(along.x, across.xy, across.x, along.y, across.z, across.yz, along.z);
  const uint at = 3 * kGroupSize * group + member;
  const vec3 offset =
      vec3(binding.offsets.at[at], binding.offsets.at[at + kGroupSize], binding.offsets.at[at + 2 * kGroupSize]);
  splat.position += shift.xyz + (gradient * offset - offset);
  splat.axes = gradient * splat.axes;
  return orthogonal;
}

vec3 shColor(uint draw, Uvec4s planes, uint first, vec3 direction) {
  const uint coefficients = pass.splatDraws.at[draw].shCoefficients;
  float basis[16] = shBasis(direction);
  basis[0] = pass.splatDraws.at[draw].dcBasis;
  [[unroll]] for (uint k = 1; k < 16; ++k)
    basis[k] = k < coefficients ? basis[k] : 0;
  vec3 color = vec3(0.5);
  [[unroll]] for (uint plane = 0; plane < 3 * 16 / kHalvesPerPlane; ++plane) {
    uvec4 words = uvec4(0);
    if (plane * kHalvesPerPlane < 3 * coefficients) words = planes.at[first + (kShapePlanes + plane) * kGroupSize];
    [[unroll]] for (uint i = 0; i < kHalvesPerPlane; ++i) {
      const uint nth = plane * kHalvesPerPlane + i;
      color[nth % 3] += basis[nth / 3] * unpackHalf2x16(words[i / 2])[i % 2];
    }
  }
  return color;
}

void main() {
  const uint splats = call.counter.value.count * kGroupSize;
  const uint block = blockIndex();
  if (block >= divideUp(splats, kThreads)) return;
  const uint index = block * kThreads + threadIndex();
  // Threads past the end read the last group, so that all reach the barriers by one path.
  const uvec2 visible = call.visible.at[min(index, splats - 1) / kGroupSize];
  const uint draw = visible.x;
  const uint member = index % kGroupSize;
  Uvec4s planes = pass.splatDraws.at[draw].planes;
  const uint first = visible.y * pass.splatDraws.at[draw].planesPerGroup * kGroupSize + member;
  const vec4 place = uintBitsToFloat(planes.at[first]);
  const vec4 a = uintBitsToFloat(planes.at[first + kGroupSize]);
  const uvec4 last = planes.at[first + 2 * kGroupSize];
  const vec3 b = uintBitsToFloat(last.xyz);

  Splat splat = Splat(place.xyz, place.w, mat3(a.xyw, 0, a.z, b.x, 0, 0, b.y), 0);
  if (kTriangleSplats && pass.splatDraws.at[draw].isTriangle != 0) {
    splat = Splat(place.xyz, place.w, mat3(a.xyz, b, vec3(0)), a.w);
  }
  mat3 turn = mat3(1);
  if (kDeformation && !isNull(pass.splatDraws.at[draw].motions)) turn = deform(draw, visible.y, member, splat);

  ScreenSplat screen;
  Vec4s surface = pass.splatDraws.at[draw].surface;
  // An empty place in a group has no opacity, and no index in the file.
  const bool isFilled = place.w >= -kFar;
  const vec4 bound = kPlanes && !isNull(surface) && isFilled ? surface.at[last.w] : vec4(0);
  Uints mask = pass.splatDraws.at[draw].mask;
  const bool isMasked = !isNull(mask) && isFilled && (mask.at[last.w / 32] >> (last.w % 32) & 1) == 0;
  const uint visibility = project(draw, splat, bound, call.pyramid, false, screen);
  const uint slot = takeSlot(index < splats && !isMasked ? visibility : 0, screen.depth);
  if (slot != kNone) {
    const vec3 sight = isParallel() ? vec3(0, 0, 1) : normalize(screen.center / screen.depth);
    vec3 direction = pass.splatDraws.at[draw].shFromCamera * sight;
    if (kDeformation) direction = direction * turn;
    store(slot, draw, last.w, screen, shColor(draw, planes, first, direction));
  }
}
