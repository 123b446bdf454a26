// Reads the splats of a TensorFrame.

TERRAZZO_CALL(TensorCall);

vec3 vectorAt(uint first) { return vec3(call.values.at[first], call.values.at[first + 1], call.values.at[first + 2]); }

// Returns x, y, z and w, at the length that the caller gave.
vec4 quaternionOf(uint row) {
  return vec4(vectorAt(call.rotations + 4 * row + 1), call.values.at[call.rotations + 4 * row]);
}

// Returns the centre, and the two vectors of a TriangleSplatGroup.
mat3 triangleOf(uint row) {
  const mat3 corners = mat3(vectorAt(9 * row), vectorAt(9 * row + 3), vectorAt(9 * row + 6));
  const vec3 center = (corners[0] + corners[1] + corners[2]) / 3;
  return mat3(center, corners[0] - center, (corners[1] - corners[2]) / (2 * kHalfRoot3));
}

// As in TriangleSplats.
float heldSigma(float sigma) { return clamp(sigma, 1e-4, 1e4); }

uint coefficientCount() { return pass.splatDraws.at[call.draw].shCoefficients; }
uint coefficientAt(uint row, uint k) { return call.colors + 3 * (row * coefficientCount() + k); }

vec3 shDirectionOf(vec3 center) { return pass.splatDraws.at[call.draw].shFromCamera * normalize(center / center.z); }

vec3 shColorOf(uint row, float basis[16]) {
  vec3 color = vec3(0.5);
  [[unroll]] for (uint k = 0; k < 16; ++k) {
    if (k < coefficientCount()) color += basis[k] * vectorAt(coefficientAt(row, k));
  }
  return color;
}
