// Reads the splats of a LaneTable. Neighbouring threads take neighbouring rows, so each column is read in whole lines.

const uint kShColumn = kLearnedTriangles ? kTriangleShColumn : kGaussianShColumn;

uint cellOf(TableData table, uint row, uint column) {
  return (row / kGroupSize * table.columns + column) * kGroupSize + row % kGroupSize;
}

float valueAt(TableData table, uint row, uint column) { return table.values.at[cellOf(table, row, column)]; }

vec3 vectorAt(TableData table, uint row, uint column) {
  return vec3(valueAt(table, row, column), valueAt(table, row, column + 1), valueAt(table, row, column + 2));
}

mat3 axesAt(TableData table, uint row) {
  return rotationOf(vec4(vectorAt(table, row, kRotationColumn + 1), valueAt(table, row, kRotationColumn)));
}

// Returns the two vectors of a TriangleSplatGroup, in the triangle's own frame.
mat2x3 localArms(vec2 scale, vec2 phase) { return mat2x3(scale * phase, 0, scale * vec2(-phase.y, phase.x), 0); }

mat2x3 armsAt(TableData table, uint row) {
  const vec2 phase = vec2(valueAt(table, row, kPhaseColumn), valueAt(table, row, kPhaseColumn + 1));
  return axesAt(table, row) * localArms(exp(vectorAt(table, row, kLogScaleColumn).xy), phase);
}
