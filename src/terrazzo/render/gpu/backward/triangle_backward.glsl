// The backward pass of projecting a triangle through a pinhole. It turns the sums over its pixels into gradients.

// All are in the camera's frame.
struct TriangleGradient {
  RigidGradient rigid;
  vec3 first;  // as in TriangleSplatGroup
  vec3 second;
  float logOpacity;
  float logSigma;
  float size;  // not a gradient: like a Gaussian's deviation on the screen, in pixels
  float area;  // not a gradient: before the filter, in pixels
};

// Weights the gradients of the three corners, to give those of the two vectors that armsOf() takes.
const mat2x3 kArmShares = mat2x3(1, -0.5, -0.5, 0, kHalfRoot3, -kHalfRoot3);

// Returns the gradients of the widened corners, over sigma. An inset is the opposite corner's barycentric weight, times
// the perimeter, over the edge's length. Column k of `edgeSums` is of edge k.
mat3x2 differentiateWindow(mat3x2 corners, mat3 edgeSums, float g) {
  const mat3x2 edges = edgesOf(corners);
  const vec3 lengths = vec3(length(edges[0]), length(edges[1]), length(edges[2]));
  const float perimeter = lengths.x + lengths.y + lengths.z;
  const float twiceArea = edges[0].x * edges[1].y - edges[0].y * edges[1].x;
  mat3x2 stretches;
  mat3x2 normals;
  [[unroll]] for (int k = 0; k < 3; ++k) {
    const vec2 direction = edges[k] / lengths[k];
    stretches[k] = direction * (g / perimeter - edgeSums[k][k] / lengths[k]);
    normals[k] = vec2(-direction.y, direction.x) / twiceArea;
  }
  const mat3x2 inwards = normals * transpose(edgeSums);
  return -edgesOf(stretches) - mat3x2(inwards[0] * lengths.x, inwards[1] * lengths.y, inwards[2] * lengths.z);
}

// Goes from the widened corners back to the original ones. Along a widened axis, size changes only the opacity.
mat3x2 differentiateWidening(Widening widening, mat3x2 wideGradients, float g) {
  const mat2 arms = wideGradients * kArmShares;
  const vec2 wideTurn = arms[0] + vec2(arms[1].y, -arms[1].x);
  const vec2 wideMirror = arms[0] - vec2(arms[1].y, -arms[1].x);
  const vec2 turn = widening.turn / widening.scales.x;
  const vec2 mirror = widening.mirror / widening.scales.y;
  const vec2 along = vec2(dot(wideTurn, turn), dot(wideMirror, mirror));
  const vec2 axes = mix(g / widening.axes, vec2(along.x + along.y, along.x - along.y) / 2,
                        greaterThan(abs(widening.axes), vec2(kMinTriangleRadius)));
  const vec2 scales = vec2(axes.x + axes.y, axes.x - axes.y) - along * widening.gains;
  return cornersAround(wideGradients * vec3(1), wideTurn * widening.gains.x + turn * scales.x,
                       wideMirror * widening.gains.y + mirror * scales.y) /
         3;
}

// Adds the gradient through the triangle's normal, which faces the camera.
void addThroughNormal(vec3 normalGradient, vec3 center, vec3 first, vec3 second, inout TriangleGradient gradient) {
  first /= center.z;  // to be free of units
  second /= center.z;
  const vec3 across = cross(first, second);
  const float overLength = inversesqrt(dot(across, across) + kTiny);
  const vec3 normal = across * overLength;
  const vec3 acrossGradient = (normalGradient - normal * dot(normal, normalGradient)) *
                              ((dot(normal, center) > 0 ? -overLength : overLength) / center.z);
  gradient.first += cross(second, acrossGradient);
  gradient.second += cross(acrossGradient, first);
}

TriangleGradient differentiateTriangle(vec3 center, vec3 first, vec3 second, float sigma, SplatSums sums) {
  const float kLn2 = 0.69314718;
  const Seen seen = throughPinhole(center);
  const mat3 arms = armsOf(first, second);
  const Widening widening = wideningOf(mat3x2(cornerThroughPinhole(seen, arms[0]), cornerThroughPinhole(seen, arms[1]),
                                              cornerThroughPinhole(seen, arms[2])));
  TriangleGradient gradient;
  gradient.size = kDeviationPerRadius * sqrt(abs(widening.wideAxes.x * widening.wideAxes.y));
  gradient.area = 1.5 * kHalfRoot3 * abs(widening.axes.x * widening.axes.y);
  mat3 corners;
  if (kSolidTriangles) {
    corners = mat3(vectorAt(sums, kCornerSums), vectorAt(sums, kCornerSums + 3), vectorAt(sums, kCornerSums + 6)) *
              (pass.focal.y / length(center));
    gradient.logOpacity = gradient.logSigma = 0;
  } else {
    const mat3 edgeSums = mat3(vectorAt(sums, kEdgeSums), vectorAt(sums, kEdgeSums + 3), vectorAt(sums, kEdgeSums + 6));
    const float g = edgeSums[0].x + edgeSums[1].y + edgeSums[2].z;
    const mat3x2 onScreen =
        differentiateWidening(widening, sigma * differentiateWindow(widenedCorners(widening), edgeSums, g), g);
    [[unroll]] for (int k = 0; k < 3; ++k) {
      const vec3 corner = center + arms[k];
      const vec2 sideways = onScreen[k] * pass.focal / corner.z;
      corners[k] = vec3(sideways, -dot(sideways, corner.xy) / corner.z);
    }
    gradient.logOpacity = g;
    gradient.logSigma = kLn2 * sums.of[kLogWindowSum];
  }
  gradient.first = corners * kArmShares[0];
  gradient.second = corners * kArmShares[1];
  gradient.rigid = RigidGradient(corners * vec3(1) + vec3(0, 0, sums.of[kDepthSum] / center.z),
                                 cross(first, gradient.first) + cross(second, gradient.second));
  if (kSurfaces) addThroughNormal(vectorAt(sums, kTriangleNormalSums), center, first, second, gradient);
  return gradient;
}
