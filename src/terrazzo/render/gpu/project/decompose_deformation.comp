// The polar decomposition for deformed splats. A thread splits the deformation gradient of one proxy vertex into a
// rotation and a symmetric stretch.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"

TERRAZZO_CALL(PoseCall);

float squaresOf(mat3 m) { return dot(m[0], m[0]) + dot(m[1], m[1]) + dot(m[2], m[2]); }

// Scales a matrix to the Frobenius norm of a rotation.
mat3 normalized(mat3 m) { return m * inversesqrt(squaresOf(m) / 3); }

// A row of the symmetric matrix 4 q transpose(q) is q times one of its own components. The largest is the most exact.
vec4 quaternionOf(mat3 r) {
  const float trace = r[0].x + r[1].y + r[2].z;
  const vec4 squares = vec4(2 * vec3(r[0].x, r[1].y, r[2].z) - trace, trace) + 1;
  const vec3 spin = vec3(r[1].z - r[2].y, r[2].x - r[0].z, r[0].y - r[1].x);
  const vec3 pairs = vec3(r[1].z + r[2].y, r[2].x + r[0].z, r[0].y + r[1].x);
  const float most = max(largest(squares.xyz), squares.w);
  if (squares.w == most) return normalize(vec4(spin, most));
  if (squares.x == most) return normalize(vec4(most, pairs.z, pairs.y, spin.x));
  if (squares.y == most) return normalize(vec4(pairs.z, most, pairs.x, spin.y));
  return normalize(vec4(pairs.y, pairs.x, most, spin.z));
}

// A gradient of rank 1 leaves the rotation about its line undetermined. This returns the smallest rotation.
vec4 turnOntoLine(mat3 m) {
  vec3 to = m[0];
  if (dot(m[1], m[1]) > dot(to, to)) to = m[1];
  if (dot(m[2], m[2]) > dot(to, to)) to = m[2];
  to = normalize(to);
  const vec3 from = normalize(to * m);
  const vec4 turn = vec4(cross(from, to), 1 + dot(from, to));
  if (turn.w > 1e-5) return normalize(turn);
  return vec4(normalize(cross(from, abs(from.x) < 0.5 ? vec3(1, 0, 0) : vec3(0, 1, 0))), 0);
}

// Newton's iteration for the polar decomposition, scaled as in Higham's "Functions of Matrices". With cofactors in
// place of the inverse, it also serves a singular gradient.
vec4 turnOf(mat3 gradient) {
  const int kSteps = 8;
  if (!(squaresOf(gradient) > kTiny)) return vec4(0, 0, 0, 1);
  mat3 m = normalized(gradient);
  if (squaresOf(cofactorsOf(m)) < 1e-10) return turnOntoLine(m);
  for (int i = 0; i < kSteps; ++i) m = normalized(m + normalized(cofactorsOf(m)));
  return quaternionOf(m);
}

void main() {
  const uint vertex = blockIndex() * kThreads + threadIndex();
  if (vertex >= call.vertices) return;
  const mat3 gradient = call.gradients.at[vertex];
  const vec4 turn = turnOf(gradient);
  const mat3 stretch = transpose(rotationOf(turn)) * gradient;
  call.motions.at[kMotionPlanes * vertex] = turn;
  call.motions.at[kMotionPlanes * vertex + 1] = vec4(stretch[0].x, stretch[1].y, stretch[2].z, 0);
  call.motions.at[kMotionPlanes * vertex + 2] = vec4(stretch[1].x, stretch[2].x, stretch[2].y, 0);
  call.motions.at[kMotionPlanes * vertex + 3] = vec4(call.shifts.at[vertex], 0);
}
