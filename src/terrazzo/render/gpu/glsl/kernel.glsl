// Every kernel starts with this: the extensions, the specialization constants and the uniforms.
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require
#extension GL_EXT_control_flow_attributes : require
#extension GL_EXT_scalar_block_layout : require
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_shuffle : require
#extension GL_KHR_shader_subgroup_vote : require

#include "terrazzo/render/gpu/layout/calls.h"
#include "terrazzo/render/gpu/layout/constants.h"
#include "terrazzo/render/prepared/kernel_constants.h"
#include "terrazzo/render/prepared/pixel_constants.h"

layout(local_size_x_id = 0) in;
layout(constant_id = 1) const uint kThreads = 256;  // of a workgroup
layout(constant_id = 2) const uint kLanes = 32;     // of a subgroup
layout(constant_id = 3) const uint kFeatures = 0;

const uint kSubgroups = kThreads / kLanes;
const bool kCurvedLens = (kFeatures & kWithCurvedLens) != 0;
const bool kSurfaces = (kFeatures & kWithSurfaces) != 0;
const bool kTriangleSplats = (kFeatures & kWithTriangleSplats) != 0;
const bool kMeshes = (kFeatures & kWithMeshes) != 0;
const bool kFloatColors = (kFeatures & kWithFloatColors) != 0;
const bool kAbsMeans = (kFeatures & kWithAbsMeans) != 0;
const bool kDeformation = (kFeatures & kWithDeformation) != 0;
const bool kShTextures = (kFeatures & kWithShTextures) != 0;
const bool kLearnedTriangles = (kFeatures & kWithLearnedTriangles) != 0;
const bool kSolidTriangles = (kFeatures & kWithSolidTriangles) != 0;
const bool kPlanes = (kFeatures & kWithPlanes) != 0;
const bool kShadows = (kFeatures & kWithShadows) != 0;
const bool kEnvironment = (kFeatures & kWithEnvironment) != 0;
const bool kManyViews = (kFeatures & kWithManyViews) != 0;

layout(binding = 0, scalar) uniform Uniforms { PassData pass; };

#define TERRAZZO_CALL(Type) \
  layout(push_constant, scalar) uniform Call { Type call; }

// Drivers differ on infinities, so this stands for a depth that is never reached.
const float kFar = 3e38;
const float kPi = 3.14159265;

// Numbers the threads subgroup by subgroup, which gl_LocalInvocationIndex need not do.
uint threadIndex() { return gl_SubgroupID * kLanes + gl_SubgroupInvocationID; }

// A long dispatch is folded into rows, and its last row may have workgroups to spare.
uint blockIndex() { return gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x; }

uint divideUp(uint count, uint size) { return (count + size - 1) / size; }
uvec2 divideUp(uvec2 count, uint size) { return (count + size - 1) / size; }

uint packPair(uvec2 pair) { return pair.x | pair.y << 16; }
uvec2 unpackPair(uint both) { return uvec2(both & 0xFFFF, both >> 16); }

// The view that this thread works on. Without kManyViews it stays 0, and all that follows folds away.
uint currentView = 0;

void enterView(uint view) { currentView = kManyViews ? view : 0; }

void enterViewOf(uint draw) {
  if (kManyViews) currentView = pass.draws.at[draw].view;
}

#define OF_VIEW(field) (kManyViews ? pass.views.at[currentView].field : pass.field)

uint withView(uint value) { return value | currentView << kViewShift; }
uint withoutView(uint both) { return kManyViews ? both % (1U << kViewShift) : both; }
uint viewIn(uint both) { return kManyViews ? both >> kViewShift : 0; }

// Returns a pixel's place in the picture that has all views one below the other.
uvec2 amongViews(uvec2 pixel) { return uvec2(pixel.x, currentView * pass.size.y + pixel.y); }

uint pixelIndex(uvec2 pixel) { return amongViews(pixel).y * pass.size.x + pixel.x; }

// `bin` counts within the view.
uint binIndex(uint view, uint bin) {
  const uvec2 bins = divideUp(pass.size, kBinSide);
  return view * bins.x * bins.y + bin;
}

float largest(vec3 a) { return max(max(a.x, a.y), a.z); }
float smallest(vec3 a) { return min(min(a.x, a.y), a.z); }
float smallest(vec4 a) { return min(min(a.x, a.y), min(a.z, a.w)); }

// It tests the bits, since a driver may assume that no float is NaN.
bool isFinite(float value) { return (floatBitsToUint(value) & 0x7F800000) != 0x7F800000; }

// The same direction with a largest component of 1, so that products of such vectors stay within a float.
vec3 rescaled(vec3 a) { return a / (largest(abs(a)) + kTiny); }

vec3 unitOr(vec3 a, vec3 fallback) { return largest(abs(a)) > kTiny ? normalize(rescaled(a)) : fallback; }

mat3 cofactorsOf(mat3 m) { return mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])); }

// Takes a unit quaternion, as x y z w.
mat3 rotationOf(vec4 q) {
  const vec3 squares = 2 * q.xyz * q.xyz;
  const vec3 pairs = 2 * q.yzx * q.zxy;
  const vec3 spin = 2 * q.w * q.xyz;
  return mat3(vec3(1 - squares.y - squares.z, pairs.z + spin.z, pairs.y - spin.y),
              vec3(pairs.z - spin.z, 1 - squares.x - squares.z, pairs.x + spin.x),
              vec3(pairs.y + spin.y, pairs.x - spin.x, 1 - squares.x - squares.y));
}

// Triangles that share a vertex must place it alike in every kernel, so nothing here may be fused or reordered.
vec3 inCameraFrame(uint draw, vec3 point) {
  const mat3 linear = pass.draws.at[draw].linear;
  precise vec3 arm = point - pass.draws.at[draw].pivot;
  precise vec3 placed = linear[0] * arm.x + linear[1] * arm.y + linear[2] * arm.z + pass.draws.at[draw].offset;
  return placed;
}

// Returns the depth at which the caller's depth buffer hides a pixel.
float depthLimitAt(uint pixel) {
  if (isNull(pass.depthBuffer)) return kFar;
  const float depth = pass.depthBuffer.at[pixel];
  return isFinite(depth) && depth > 0 ? min(depth, kFar) : kFar;
}

// Makes the indirect dispatch over a list long enough for its first `end` items.
void extendDispatch(CounterPointer counter, uint end, uint itemsPerBlock) {
  const uint blocks = divideUp(end, itemsPerBlock);
  atomicMax(counter.value.workgroups, min(blocks, kMostWorkgroups));
  if (blocks > kMostWorkgroups) atomicMax(counter.value.rows, divideUp(blocks, kMostWorkgroups));
}

// Sets the length of a list, when one thread knows it.
void setCount(CounterPointer counter, uint count, uint itemsPerBlock) {
  counter.value.count = count;
  extendDispatch(counter, count, itemsPerBlock);
}

// Lavapipe allows a thread 65,535 rounds in all its loops together, and after that ends each loop in its first round.
void reportLoopsCutShort() {
  uint rounds = 0;
  [[dont_unroll]] while (rounds < min(pass.size.x + 1, 2)) { ++rounds; }
  if (rounds < 2) atomicOr(pass.status.value.events, kLoopCutShort);
}
