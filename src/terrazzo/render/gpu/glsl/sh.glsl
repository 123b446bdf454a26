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
