// Evaluates the SH basis of core/spherical_harmonics.h for a unit direction.
float[16] shBasis(vec3 d) {
  const vec3 squares = d * d;
  const float level = squares.x + squares.y;
  const float difference = squares.x - squares.y;
  const float band = 4 * squares.z - level;
  return float[](kShDc, -0.48860251 * d.y, 0.48860251 * d.z, -0.48860251 * d.x, 1.09254843 * d.x * d.y,
                 -1.09254843 * d.y * d.z, 0.31539157 * (2 * squares.z - level), -1.09254843 * d.x * d.z,
                 0.54627422 * difference, -0.59004359 * d.y * (3 * squares.x - squares.y), 2.89061144 * d.x * d.y * d.z,
                 -0.45704580 * d.y * band, 0.37317633 * d.z * (2 * squares.z - 3 * level), -0.45704580 * d.x * band,
                 1.44530572 * d.z * difference, -0.59004359 * d.x * (squares.x - 3 * squares.y));
}

// Returns the gradient, along the sphere, of the basis functions' sum with the weights `w`.
vec3 shDirectionGradient(vec3 d, float w[16]) {
  const vec3 squares = d * d;
  const float difference = squares.x - squares.y;
  const float product = d.x * d.y;
  const float band = 5 * squares.z - 1;
  const float tesseral = w[11] * d.y + w[13] * d.x;
  vec3 slope = 0.48860251 * vec3(-w[3], -w[1], w[2]);
  slope +=
      1.09254843 * (w[4] * vec3(d.yx, 0) - w[5] * vec3(0, d.zy) - w[7] * vec3(d.z, 0, d.x) + w[8] * vec3(d.x, -d.y, 0));
  slope += 2.89061144 * (w[10] * d.yxx * d.zzy + w[14] * vec3(d.x * d.z, -d.y * d.z, difference / 2));
  slope.xy -= 3 * 0.59004359 * (w[9] * vec2(2 * product, difference) + w[15] * vec2(difference, -2 * product));
  slope -= 0.45704580 * vec3(w[13] * band, w[11] * band, 10 * d.z * tesseral);
  slope.z += 6 * 0.31539157 * w[6] * d.z + 3 * 0.37317633 * w[12] * band;
  return slope - d * dot(slope, d);
}
