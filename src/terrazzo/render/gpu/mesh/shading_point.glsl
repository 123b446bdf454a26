// The point at which a triangle is shaded: the centroid of the samples that it covers, whether hidden or not.

struct ShadingPoint {
  vec3 place;  // in the camera's frame
  vec3 sight;
  float centerDepth;  // of the triangle's plane, at the pixel's centre
  mat2x3 sides;       // from the first corner to the others, up to a factor
  mat3 weights;       // barycentric, and their steps to the next pixel across and down
};

ShadingPoint shadingPointOf(uint draw, uint face, uvec2 pixel, vec4 ownDepths, out Triangle triangle) {
  const mat3 model = cornersInModel(draw, face);
  setUp(draw, model, triangle);
  const mat2x3 sides = pass.draws.at[draw].linear * mat2x3(model[1] - model[0], model[2] - model[0]);
  const PixelRays rays = raysOf(pixel);
  const vec4 covered = vec4(lessThan(min(ownDepths, sampleDepths(triangle, rays)), vec4(kFar)));
  const mat4x2 places = mat4x2(kSamplePlaces[0], kSamplePlaces[1], kSamplePlaces[2], kSamplePlaces[3]);
  const vec3 ray = rayThrough(rays, places * covered / dot(covered, vec4(1)));
  const float depth = depthAlong(triangle, ray);
  const vec3 direction = isParallel() ? vec3(0, 0, 1) : ray;

  ShadingPoint point;
  point.place = isParallel() ? vec3(ray.xy, depth) : ray * depth;
  point.sight = normalize(direction);
  const vec3 center = rayThrough(rays, vec2(0.5));
  const float onPlane = isParallel() ? (triangle.offset - dot(triangle.normal.xy, center.xy)) / triangle.normal.z
                                     : triangle.offset / dot(triangle.normal, center);
  const float shift = triangle.depthRange.x == triangle.depthRange.y ? 0 : kMostCenterShift * depth;
  point.centerDepth = clamp(onPlane > 0 ? onPlane : kFar, depth - shift, depth + shift);
  const vec3 a = acrossRay(triangle.corners[0], ray);
  const vec3 b = acrossRay(triangle.corners[1], ray);
  const vec3 c = acrossRay(triangle.corners[2], ray);
  vec3 areas = vec3(edgeValue(b, c), edgeValue(c, a), edgeValue(a, b));
  areas = max(dot(areas, vec3(1)) < 0 ? -areas : areas, kTiny);
  point.weights[0] = areas / dot(areas, vec3(1));

  // The dual vectors turn a step of the ray into steps of the second and third barycentric weights.
  const float size = largest(max(abs(sides[0]), abs(sides[1]))) + kTiny;
  point.sides = sides / size;
  const mat2x3 duals = mat2x3(cross(direction, point.sides[1]), cross(point.sides[0], direction));
  const float volume = dot(duals[0], point.sides[0]);
  const float scale = abs(volume) > kTiny ? (isParallel() ? 1 : depth) / size / volume : 0;
  const vec2 across = rays.across * duals * scale;
  const vec2 down = rays.down * duals * scale;
  point.weights[1] = vec3(-across.x - across.y, across);
  point.weights[2] = vec3(-down.x - down.y, down);
  return point;
}
