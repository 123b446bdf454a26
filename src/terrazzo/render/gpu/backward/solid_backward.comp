// The backward pass of rasterizing solid triangles, after "Rasterized Edge Gradients: Handling Discontinuities
// Differentiably". Moving an opaque mesh changes the picture only where two neighbouring samples show different faces.
// The samples are taken as a grid of twice the resolution, and a thread compares one with the next across and down.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/mesh/triangle.glsl"
#include "terrazzo/render/gpu/mesh/fragments.glsl"
#include "terrazzo/render/gpu/backward/sums.glsl"

TERRAZZO_CALL(BackwardCall);

struct Sample {
  uint rank;  // of its opaque triangle, or kNone
  vec3 ray;
  vec4 color;
  vec4 gradient;  // with respect to its pixel's colour
};

// Returns the face's index in the model in training, or kNone.
uint learnedFace(uint rank) {
  const uint face = rank - pass.draws.at[call.draw].firstRank;
  return face < pass.meshDraws.at[call.draw - pass.firstMeshDraw].triangleCount ? face : kNone;
}

// The colour of a fixed mesh's sample is taken to be that of its pixel.
Sample sampleAt(uvec2 place) {
  const uint at = pixelIndex(place / 2);
  const uint nth = place.y % 2 * 2 + place.x % 2;
  Sample own = Sample(kNone, rayThrough(raysOf(place / 2), kSamplePlaces[nth]), vec4(0), call.gradient.color.at[at]);
  const uint rank = Uints(pass.sampleRanks).at[4 * at + nth];
  if (rank == kNone) return own;
  own.color = pass.floatColor.at[at];
  for (uint next = learnedFace(rank) != kNone ? pass.fragmentLists.at[at] : kNone; next != kNone;) {
    const uvec4 source = pass.fragments.at[kFragmentPlanes * next + kSourcePlane];
    if (source.x == rank) own.color = uintBitsToFloat(pass.fragments.at[kFragmentPlanes * next + kColorPlane]);
    next = source.z;
  }
  own.rank = rank;
  return own;
}

struct Face {
  bool exists;
  uint learned;
  mat3 corners;  // in the camera's frame
  vec3 plane;    // its dot product with a ray is one over the depth
};

Face faceOf(uint rank) {
  if (rank == kNone) return Face(false, kNone, mat3(1), vec3(0));
  const uint draw = meshDrawOfRank(rank);
  Triangle triangle;
  setUp(draw, cornersInModel(draw, rank - pass.draws.at[draw].firstRank), triangle);
  return Face(true, learnedFace(rank), triangle.corners, triangle.normal / triangle.offset);
}

// Returns the barycentric weights where a ray meets the face's plane, divided by the depth there.
vec3 weightsAlong(Face face, vec3 ray) {
  const vec3 a = acrossRay(face.corners[0], ray);
  const vec3 b = acrossRay(face.corners[1], ray);
  const vec3 c = acrossRay(face.corners[2], ray);
  const vec3 areas = vec3(edgeValue(b, c), edgeValue(c, a), edgeValue(a, b));
  return areas / dot(areas, vec3(a.z, b.z, c.z));
}

// Distributes a surface point's gradient to the corners. `pointGradient` is the gradient with respect to the point,
// times its depth.
void addPointGradient(Face face, vec3 weights, vec3 pointGradient) {
  if (face.learned == kNone) return;
  const float distance = length(face.corners * vec3(1.0 / 3));
  const mat3 terms = outerProduct(pointGradient, weights * distance) * (call.sumScale / pass.focal.y);
  if (!isFinite(dot(terms * vec3(1), vec3(1)))) return;
  [[unroll]] for (uint i = 0; i < 9; ++i)
    addToSum(call.sums, face.learned * kSolidSums + kCornerSums + i, terms[i / 3][i % 3]);
}

vec3 weightsAtEdge(vec3 inside, vec3 outside) {
  inside = max(inside, 0);
  const vec3 shares = mix(vec3(1), inside / (inside - outside), lessThan(outside, vec3(0)));
  return mix(inside, outside, smallest(shares));
}

// Adds the gradient of the boundary between two samples. It is the edge of a face that ends between them, or else the
// line where their faces intersect. `axis` is the step from the first to the second.
void addBoundary(Sample first, Sample second, vec2 axis) {
  if (first.rank == second.rank) return;
  const float shiftGradient = kSampleSpacing * dot((first.gradient + second.gradient) / 2, first.color - second.color);
  const Face one = faceOf(first.rank);
  const Face other = faceOf(second.rank);
  const vec3 oneBeyond = weightsAlong(one, second.ray);
  const vec3 otherBeyond = weightsAlong(other, first.ray);
  const bool oneEnds = one.exists && smallest(oneBeyond) < 0;
  const bool otherEnds = other.exists && smallest(otherBeyond) < 0;
  const vec3 middle = (first.ray + second.ray) / 2;
  if (oneEnds || otherEnds) {
    const vec2 sideways = axis * pass.focal * shiftGradient;
    const vec3 pointGradient = vec3(sideways, -dot(sideways, middle.xy));
    if (oneEnds && (!otherEnds || dot(one.plane - other.plane, middle) > 0)) {
      addPointGradient(one, weightsAtEdge(weightsAlong(one, first.ray), oneBeyond), pointGradient);
    } else {
      addPointGradient(other, weightsAtEdge(weightsAlong(other, second.ray), otherBeyond), pointGradient);
    }
  } else if (one.exists && other.exists) {
    // Two faces intersect where their inverse depths are equal, so that line moves with either face's plane.
    const vec2 slope = (one.plane.xy - other.plane.xy) * pass.inverseFocal;
    const float least = kLeastFaceAngle * dot(one.plane, middle) * pass.inverseFocal.y;
    const float pull = shiftGradient * dot(slope, axis) / (dot(slope, slope) + least * least);
    addPointGradient(one, weightsAlong(one, middle), one.plane * pull);
    addPointGradient(other, weightsAlong(other, middle), -other.plane * pull);
  }
}

// All lanes must call it together. They add up among themselves if they have one face, since the samples of a large
// face would otherwise all wait for one cache line.
void addColor(uint face, vec3 gradient) {
  const float terms[5] = {gradient.r, gradient.g, gradient.b, dot(abs(gradient), vec3(1)), 1};
  const uint kSums[5] = {kColorSums, kColorSums + 1, kColorSums + 2, kAbsOpacitySum, kWeightSum};
  const bool isShared = subgroupAllEqual(face);
  [[unroll]] for (uint i = 0; i < 5; ++i) {
    ivec2 term = fixedPointOf(terms[i] * (call.sumScale / 4));
    if (isShared) term = subgroupAdd(term);
    if (face != kNone && (!isShared || gl_SubgroupInvocationID == 0))
      addToSum(call.sums, face * kSolidSums + kSums[i], term);
  }
}

void main() {
  if (skipsBackward()) return;
  const uvec2 place = uvec2(gl_WorkGroupID.x * kThreads + threadIndex(), gl_WorkGroupID.y);
  const bool isInside = place.x < 2 * pass.size.x;
  const Sample own = sampleAt(min(place, 2 * pass.size - 1));
  addColor(isInside ? learnedFace(own.rank) : kNone, own.gradient.rgb);
  [[dont_unroll]] for (uint down = 0; down < 2; ++down) {
    const uvec2 axis = uvec2(1 - down, down);
    if (all(lessThan(place + axis, 2 * pass.size))) addBoundary(own, sampleAt(place + axis), vec2(axis));
  }
}
