// Triangle setup and coverage tests, after "Watertight Ray/Triangle Intersection". Each sample maps the corners to a
// plane across its ray, and tests on which side of each edge the ray passes. Two triangles compute their shared edge
// from the same numbers, with opposite signs, so exactly one covers the sample. Nothing is clipped, and any lens works
// alike.

const vec2 kSamplePlaces[4] = {vec2(0.375, 0.125), vec2(0.875, 0.375), vec2(0.125, 0.625), vec2(0.625, 0.875)};

struct Triangle {
  mat3 corners;  // in the camera's frame
  vec3 normal;   // its plane is dot(normal, p) = offset
  float offset;
  vec2 depthRange;
  float nearPlane;
  bool front;
};

struct PixelRays {
  vec3 center;  // the ray through its centre if the lens is curved, and else that centre itself
  vec3 across;  // the step to the next pixel
  vec3 down;
};

uint meshDrawOfRank(uint rank) {
  uint low = pass.firstMeshDraw;
  for (uint high = pass.drawCount - 1; low < high;) {
    const uint middle = (low + high + 1) / 2;
    if (pass.draws.at[middle].firstRank <= rank) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }
  return low;
}

mat3 cornersInModel(uint draw, uint face) {
  Vec3s positions = pass.meshDraws.at[draw - pass.firstMeshDraw].positions;
  const uvec3 vertices = pass.meshDraws.at[draw - pass.firstMeshDraw].triangles.at[face];
  return mat3(positions.at[vertices.x], positions.at[vertices.y], positions.at[vertices.z]);
}

bool isLess(vec3 a, vec3 b) { return a.x != b.x ? a.x < b.x : a.y != b.y ? a.y < b.y : a.z < b.z; }

// Returns false if the triangle can cover no sample.
bool setUp(uint draw, mat3 model, out Triangle triangle) {
  [[unroll]] for (int k = 0; k < 3; ++k)
    triangle.corners[k] = inCameraFrame(draw, model[k]);
  const mat3 corners = triangle.corners;

  // The plane is found in the model, where a vast floor is still exact. It starts from the least corner, so that a face
  // and its duplicate have the same depths whatever the order of their corners.
  const bool secondIsLess = isLess(model[1], model[0]);
  if (isLess(model[2], secondIsLess ? model[1] : model[0])) {
    model = mat3(model[2], model[0], model[1]);
  } else if (secondIsLess) {
    model = mat3(model[1], model[2], model[0]);
  }
  const float stretch = pass.draws.at[draw].stretch;
  const mat3 unit = pass.draws.at[draw].linear / (stretch + kTiny);
  const vec3 first = model[1] - model[0];
  const vec3 second = model[2] - model[0];
  const float size = largest(max(abs(first), abs(second))) + kTiny;
  const mat2x3 sides = mat2x3(first / size, second / size);
  precise vec3 area = sides[0].yzx * sides[1].zxy - sides[0].zxy * sides[1].yzx;
  const vec3 inModel = rescaled(area);
  triangle.normal = cofactorsOf(unit) * inModel;
  triangle.offset = determinant(unit) * stretch * dot(inModel, model[0] - pass.draws.at[draw].pivot) +
                    dot(triangle.normal, pass.draws.at[draw].offset);

  const vec3 depths =
      seesAround() ? vec3(length(corners[0]), length(corners[1]), length(corners[2])) : transpose(corners)[2];
  triangle.depthRange = vec2(seesAround() ? -kFar : smallest(depths), largest(depths));
  triangle.nearPlane = pass.draws.at[draw].nearPlane;
  const float away = isParallel() ? triangle.normal.z : triangle.offset;
  triangle.front = (away < 0) != (pass.meshDraws.at[draw - pass.firstMeshDraw].mirrored != 0);
  return isFinite(dot(corners * vec3(1), vec3(1))) && abs(away) > 0 && triangle.depthRange.y > triangle.nearPlane &&
         (triangle.front || pass.meshDraws.at[draw - pass.firstMeshDraw].twoSided != 0);
}

PixelRays raysOf(uvec2 pixel) {
  if (!kCurvedLens) {
    return PixelRays(vec3(vec2(pixel) + 0.5, 1), vec3(pass.inverseFocal.x, 0, 0), vec3(0, pass.inverseFocal.y, 0));
  }
  const uint at = (pixel.y + 1) * pass.rayStride + pixel.x + 1;
  precise vec3 across = (pass.rays.at[at + 1] - pass.rays.at[at - 1]) * 0.5;
  precise vec3 down = (pass.rays.at[at + pass.rayStride] - pass.rays.at[at - pass.rayStride]) * 0.5;
  return PixelRays(pass.rays.at[at], across, down);
}

// `place` is from the pixel's top-left corner. In a parallel view the result is the ray's origin, with a z of 1.
vec3 rayThrough(PixelRays rays, vec2 place) {
  precise vec2 offset = place - 0.5;
  precise vec3 curved = rays.center + rays.across * offset.x + rays.down * offset.y;
  precise vec2 straight = (rays.center.xy + offset - pass.principal) * pass.inverseFocal;
  return kCurvedLens ? curved : vec3(straight, 1);
}

// Returns a point's offset across a ray in xy, and its distance along it in z. The ray's largest axis is sheared away.
vec3 acrossRay(vec3 point, vec3 ray) {
  if (isParallel()) point.z = 1;
  if (kCurvedLens && abs(ray.z) < largest(abs(ray))) {
    const bool alongX = abs(ray.x) > abs(ray.y);
    point = alongX ? point.yzx : point.zxy;
    ray = alongX ? ray.yzx : ray.zxy;
  }
  precise vec2 place = point.xy * ray.z - ray.xy * point.z;
  return vec3(place, point.z);
}

float edgeValue(vec3 from, vec3 to) {
  precise float value = from.x * to.y - from.y * to.x;
  return value;
}

// A ray that meets the edge is nudged as the reference nudges it, which gives the top-left rule.
float sideOfEdge(vec3 from, vec3 to) {
  const float value = edgeValue(from, to);
  precise float nudged = kNudgeX * (from.y * to.z - from.z * to.y) + kNudgeY * (from.z * to.x - from.x * to.z);
  return value != 0 ? value : nudged;
}

// The clamp makes the depth of a triangle that faces the camera exact, so that it ties with what lies in its plane.
float depthAlong(Triangle triangle, vec3 ray) {
  const float depth = isParallel() ? (triangle.offset - dot(triangle.normal.xy, ray.xy)) / triangle.normal.z
                                   : triangle.offset / dot(triangle.normal, ray);
  return clamp(depth, triangle.depthRange.x, triangle.depthRange.y);
}

// Returns kFar where it does not cover the sample.
float sampleDepth(Triangle triangle, PixelRays rays, uint nth) {
  const vec3 ray = rayThrough(rays, kSamplePlaces[nth]);
  const vec3 a = acrossRay(triangle.corners[0], ray);
  const vec3 b = acrossRay(triangle.corners[1], ray);
  const vec3 c = acrossRay(triangle.corners[2], ray);
  const vec3 sides = vec3(sideOfEdge(b, c), sideOfEdge(c, a), sideOfEdge(a, b));
  const float depth = depthAlong(triangle, ray);
  return (smallest(sides) > 0 || largest(sides) < 0) && depth > triangle.nearPlane ? min(depth, kFar) : kFar;
}

vec4 sampleDepths(Triangle triangle, PixelRays rays) {
  vec4 depths;
  [[unroll]] for (uint nth = 0; nth < 4; ++nth)
    depths[nth] = sampleDepth(triangle, rays, nth);
  return depths;
}
