// The plane and the depth range of a splat, as reference/splat.cpp defines them.

struct SplatPlane {
  vec4 plane;  // see cpu::SplatPlane
  vec2 range;
};

// `axes` are in the camera's frame. `bound` is the splat's entry in a SurfaceBinding, or zero.
SplatPlane planeOf(uint draw, vec3 center, float depth, mat3 axes, bool isTriangle, vec4 bound) {
  const vec3 ray = isParallel() ? vec3(0, 0, 1) : center / depth;
  vec3 normal = ray;
  vec3 point = center;
  vec2 range = vec2(depth);
  float deviation = 0;
  if (pass.splatDraws.at[draw].depthAtCenter == 0) {
    const mat3 extent = isTriangle ? axes : axes * kGaussianReach;
    const float reach = length((seesAround() ? ray : vec3(0, 0, 1)) * extent);
    range += vec2(-reach, reach);
    if (bound.xyz == vec3(0)) {
      const mat3 cofactors = cofactorsOf(axes / (largest(max(max(abs(axes[0]), abs(axes[1])), abs(axes[2]))) + kTiny));
      normal = unitOr(cofactors * rescaled(ray * cofactors), ray);
      deviation = min(reach, length(normal * extent) / max(abs(dot(normal, ray)), kTiny)) / kGaussianReach;
    } else {
      const mat3 linear = pass.draws.at[draw].linear;
      normal = unitOr(cofactorsOf(linear / (pass.draws.at[draw].stretch + kTiny)) * bound.xyz, ray);
      const vec3 shift = linear * bound.xyz * bound.w;
      const float gap = abs(dot(normal, shift)) + length(normal * extent);
      const float slant = 1 / max(abs(dot(normal, ray)), kTiny);
      point += shift;
      range += gap * vec2(-min(slant, kMostSlantNearer), min(slant, kMostSlantFarther));
    }
  }
  const float offset = dot(normal, point);
  const float divisor = isParallel() ? normal.z : offset;
  const float least = isParallel() ? kLeastSlant : kLeastSlant * depth;
  const vec3 plane = (isParallel() ? vec3(-normal.xy, offset) : normal) / (abs(divisor) > least ? divisor : least);
  return SplatPlane(vec4(plane, deviation), vec2(max(range.x, pass.draws.at[draw].nearPlane), range.y));
}
