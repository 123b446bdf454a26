// Evaluates the SH basis of core/spherical_harmonics.h for a unit direction.
float[16] shBasis(vec3 d) {
  const vec3 squares = d * d;
  const float level = squares.x + squares.y;
  const float difference = squares.x - squares.y;
  const float band = 4 * squares.z - level;
  return float[](kShDc, -kSh1 * d.y, kSh1 * d.z, -kSh1 * d.x, kSh21 * d.x * d.y, -kSh21 * d.y * d.z,
                 kSh20 * (2 * squares.z - level), -kSh21 * d.x * d.z, kSh22 * difference,
                 -kSh33 * d.y * (3 * squares.x - squares.y), 2 * kSh32 * d.x * d.y * d.z, -kSh31 * d.y * band,
                 kSh30 * d.z * (2 * squares.z - 3 * level), -kSh31 * d.x * band, kSh32 * d.z * difference,
                 -kSh33 * d.x * (squares.x - 3 * squares.y));
}

// Returns the gradient, along the sphere, of the basis functions' sum with the weights `w`.
vec3 shDirectionGradient(vec3 d, float w[16]) {
  const vec3 squares = d * d;
  const float difference = squares.x - squares.y;
  const float product = d.x * d.y;
  const float band = 5 * squares.z - 1;
  const float tesseral = w[11] * d.y + w[13] * d.x;
  vec3 slope = kSh1 * vec3(-w[3], -w[1], w[2]);
  slope += kSh21 * (w[4] * vec3(d.yx, 0) - w[5] * vec3(0, d.zy) - w[7] * vec3(d.z, 0, d.x) + w[8] * vec3(d.x, -d.y, 0));
  slope += 2 * kSh32 * (w[10] * d.yxx * d.zzy + w[14] * vec3(d.x * d.z, -d.y * d.z, difference / 2));
  slope.xy -= 3 * kSh33 * (w[9] * vec2(2 * product, difference) + w[15] * vec2(difference, -2 * product));
  slope -= kSh31 * vec3(w[13] * band, w[11] * band, 10 * d.z * tesseral);
  slope.z += 6 * kSh20 * w[6] * d.z + 3 * kSh30 * w[12] * band;
  return slope - d * dot(slope, d);
}
