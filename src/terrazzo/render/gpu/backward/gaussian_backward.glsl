// The backward pass of projecting a Gaussian through a pinhole. It turns the sums over its pixels into gradients.

struct GaussianGradient {
  RigidGradient rigid;
  // These three are in the Gaussian's own frame. The first is what the normal adds to the centre's gradient.
  vec3 position;
  vec3 logScale;
  vec3 rotation;
  float size;  // not a gradient: the geometric mean of its deviations on the screen, in pixels
  vec2 mean;   // with respect to its centre on the screen
  mat3 shape;  // with respect to a linear map of its covariance in the camera's frame, at the identity
};

// The normal is along inverse(covariance) * ray. Far outside the picture, where the ray is clamped, this is not exact.
void addThroughNormal(vec3 normalGradient, vec3 ray, float depth, vec3 logScale, inout GaussianGradient gradient) {
  const vec3 precisions = exp(2 * (smallest(logScale) - logScale));
  const vec3 away = precisions * ray;
  const float overLength = inversesqrt(dot(away, away) + kTiny);
  const vec3 normal = -away * overLength;
  const vec3 across = normalGradient - normal * dot(normal, normalGradient);
  const vec3 rayGradient = -precisions * across * overLength;
  gradient.position = rayGradient / depth;
  gradient.logScale -= 2 * across * normal;
  gradient.rotation += cross(normal, across) + cross(rayGradient, ray);
}

// `center` and the unit `axes` are in the camera's frame.
GaussianGradient differentiateGaussian(uint draw, Record record, vec3 center, mat3 axes, vec3 logScale,
                                       SplatSums sums) {
  const float kTwoLn2 = 1.38629436;
  const Seen seen = throughPinhole(center);
  const vec3 scale = exp(logScale);
  const vec3 variance = scale * scale;
  // The 2D covariance is J S transpose(J), where S is diagonal in the Gaussian's frame. These are the rows of J there.
  const vec3 column = seen.column * pass.focal.x * axes;
  const vec3 row = seen.row * pass.focal.y * axes;
  const vec3 across = cross(column * scale, row * scale);
  const mat2 sharp = mat2(dot(column * column, variance), vec2(dot(column * row, variance)), dot(row * row, variance));
  const float filterVariance = pass.splatDraws.at[draw].filterVariance;
  const float sharpDeterminant = dot(across, across);
  const float filteredDeterminant = sharpDeterminant + filterVariance * (sharp[0].x + sharp[1].y + filterVariance);

  // The gradients with respect to the 2D mean and covariance.
  const mat2 whitening = kTwoLn2 * mat2(record.shape.zw, 0, thirdOf(record));
  const vec3 firstMoments = vectorAt(sums, kMomentSums);
  const vec3 secondMoments = vectorAt(sums, kMomentSums + 3);
  const vec2 meanGradient = whitening * firstMoments.yz;
  mat2 screenGradient = whitening * mat2(secondMoments.xyyz) * transpose(whitening) / 2;
  // Antialiasing multiplies the opacity by sqrt(unfiltered determinant / filtered determinant).
  if (pass.splatDraws.at[draw].antialiased != 0 &&
      sharpDeterminant > kMinAntialiasFactor * kMinAntialiasFactor * filteredDeterminant) {
    const mat2 adjugate = mat2(sharp[1].y, -vec2(sharp[0].y), sharp[0].x);
    screenGradient +=
        firstMoments.x / 2 * (adjugate / sharpDeterminant - (adjugate + mat2(filterVariance)) / filteredDeterminant);
  }

  const mat2x3 pulls = mat2x3(column, row) * (2 * screenGradient);
  GaussianGradient gradient;
  gradient.position = vec3(0);
  gradient.logScale = variance * (column * pulls[0] + row * pulls[1]);
  gradient.rotation = (variance.yzx - variance.zxy) * (column.yzx * pulls[0].zxy + row.yzx * pulls[1].zxy);
  gradient.size = sqrt(sqrt(filteredDeterminant));

  const vec3 columnGradient = axes * (variance * pulls[0]) * pass.focal.x;
  const vec3 rowGradient = axes * (variance * pulls[1]) * pass.focal.y;
  // J's last column depends on x/z and y/z only where they are not clamped.
  const vec2 isFree = vec2(equal(seen.place, clamp(seen.place, pass.minSlope, pass.maxSlope)));
  const vec2 placeGradient = meanGradient * pass.focal - isFree * vec2(columnGradient.z, rowGradient.z) / center.z;
  const float growth = dot(placeGradient, seen.place) + dot(columnGradient, seen.column) + dot(rowGradient, seen.row);
  gradient.rigid = RigidGradient(vec3(placeGradient, sums.of[kDepthSum] - growth) / center.z,
                                 cross(columnGradient, seen.column) + cross(rowGradient, seen.row));
  gradient.mean = meanGradient;
  gradient.shape = outerProduct(seen.column, columnGradient) + outerProduct(seen.row, rowGradient);
  if (kSurfaces && !kAbsMeans)
    addThroughNormal(vectorAt(sums, kGaussianNormalSums) * axes, center / center.z * axes, center.z, logScale,
                     gradient);
  return gradient;
}
