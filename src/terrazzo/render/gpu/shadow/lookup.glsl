// Soft shadows and ambient occlusion, as reference/shadow.cpp defines them.

#include "terrazzo/render/gpu/shadow/layers.glsl"

const uint kOnSplat = 0;
const uint kOnSeeThroughMesh = 1;
const uint kOnSolidMesh = 2;

struct Receiver {
  vec3 point;  // in the camera's frame
  vec3 normal;
  uint kind;
};

struct MapPoint {
  vec2 place;
  float depth;
  float steps;
  vec2 gradient;
  float texelsPerStep;
};

// Returns false for a receiver that is in front of all the map.
bool placeIn(uint map, Receiver receiver, out MapPoint placed) {
  ShadowMaps maps = pass.lighting.maps;
  const mat4x3 eyeFromCamera = maps.at[map].eyeFromCamera;
  const bool isPerspective = maps.at[map].isPerspective != 0;
  const float stepsPerUnit = maps.at[map].stepsPerUnit;
  vec3 point = eyeFromCamera * vec4(receiver.point, 1);
  if (!(point.z > maps.at[map].firstDepth)) return false;
  const float texel = (isPerspective ? point.z : 1) / maps.at[map].focal;
  vec2 slope = vec2(0);
  if (receiver.kind != kOnSplat) {
    const vec3 normal = mat3(eyeFromCamera) * receiver.normal;
    slope = normal.xy / max(isPerspective ? -dot(normal, point) / point.z : -normal.z, 1 / kShadowMostSlope);
    point += normal * (kShadowNormalOffset * texel);
  }
  placed =
      MapPoint(point.xy * (maps.at[map].focal / (isPerspective ? point.z : 1)) + maps.at[map].principal, point.z,
               (point.z - maps.at[map].firstDepth - kShadowDepthBias * texel) * stepsPerUnit - 1,
               slope * texel * stepsPerUnit, kShadowTexelsPerRadius * maps.at[map].spread / (texel * stepsPerUnit));
  return isFinite(placed.place.x + placed.place.y);
}

// One of the four texels around a place.
struct Tap {
  int index;
  vec2 offset;
  float weight;
};

Tap tapAround(ivec2 size, vec2 place, int nth) {
  const vec2 inside = clamp(place, vec2(0), vec2(size - 1));
  const ivec2 texel = min(ivec2(inside), size - 2) + ivec2(nth & 1, nth >> 1);
  const vec2 offset = vec2(texel) - inside;
  return Tap(texel.y * size.x + texel.x, offset, (1 - abs(offset.x)) * (1 - abs(offset.y)));
}

// Returns the light that the layers in front of a point stop, and their mean distance in steps.
vec2 blockersAt(uint map, MapPoint point, int level) {
  ShadowMaps maps = pass.lighting.maps;
  const ivec2 size = ((maps.at[map].size - kShadowLeastSide) >> level) + kShadowLeastSide;
  const float side = float(1 << level);
  const vec2 gradient = point.gradient * (side - 1);
  const float bias = kShadowSlopeBias * (abs(gradient.x) + abs(gradient.y));
  vec2 sums = vec2(0);
  [[unroll]] for (int nth = 0; nth < 4; ++nth) {
    const Tap tap = tapAround(size, (point.place - 1.5) / side + 1.5, nth);
    const uvec2 layers = maps.at[map].texels.at[maps.at[map].firsts[level] + tap.index];
    const vec2 depths = vec2(layers >> 16);
    const vec2 alphas = mix(vec2(0), tap.weight * vec2(layers & kShadowAlphaSteps),
                            greaterThan(vec2(point.steps + dot(gradient, tap.offset) - bias), depths));
    sums += vec2(alphas.x + alphas.y, dot(alphas, point.steps - depths));
  }
  return vec2(sums.x / kShadowAlphaSteps, sums.x > 0 ? sums.y / sums.x : 0);
}

// Two searches, and then the levels on either side. They share one loop, so that the kernel has one copy of the lookup.
vec2 softBlockers(uint map, MapPoint point) {
  float gap = point.steps;
  float level = pass.lighting.maps.at[map].levels - 1;
  float coarser = 0;
  int last = -1;
  vec2 found;
  [[dont_unroll]] for (int nth = 0; nth < 4; ++nth) {
    const float least = nth == 1 ? ceil(level) - kShadowMostNarrowing : 0;
    if (nth < 3) level = clamp(log2(max(gap * point.texelsPerStep, 1)), least, ceil(level));
    const int whole = int(nth < 3 ? ceil(level) : level);
    if (whole != last) found = blockersAt(map, point, whole);
    last = whole;
    if (nth < 2) gap = found.y;
    if (nth == 2) coarser = found.x;
  }
  return vec2(mix(found.x, coarser, fract(level)), max(gap, found.y));
}

float lostInSplats(uint map, MapPoint point) {
  ShadowMaps maps = pass.lighting.maps;
  vec2 sums = vec2(0);
  [[unroll]] for (int nth = 0; nth < 4; ++nth) {
    const Tap tap = tapAround(maps.at[map].size, point.place, nth);
    sums += tap.weight * unpackUnorm4x8(maps.at[map].underSplats.at[tap.index]).xy;
  }
  return maps.at[map].splatShare * (sums.x - sums.y) / max(sums.x, kShadowLeastAlpha);
}

float caughtShare(uint map, MapPoint point, float casterDistance) {
  ShadowMaps maps = pass.lighting.maps;
  const ivec2 size = maps.at[map].catcherSize;
  const float least = maps.at[map].catchDistance;
  float caught = 0;
  [[unroll]] for (int nth = 0; nth < 4; ++nth) {
    const Tap tap = tapAround(size, (point.place + 0.5) * vec2(size) / vec2(maps.at[map].size) - 0.5, nth);
    const float catcher = maps.at[map].catchers.at[tap.index];
    const float nearer = point.depth - catcher;
    if (nearer < casterDistance + least && catcher > 0) caught += tap.weight * clamp(nearer / least - 1, 0, 1);
  }
  return caught;
}

float litShare(ShadowData shadow, Receiver receiver) {
  ShadowMaps maps = pass.lighting.maps;
  float blocked = 0;
  float lost = 0;
  for (uint map = shadow.firstMap; kShadows && map < shadow.endMap; ++map) {
    MapPoint point;
    if (!placeIn(map, receiver, point)) continue;
    vec2 blockers = softBlockers(map, point);
    if (receiver.kind == kOnSplat && blockers.x > 0 && !isNull(maps.at[map].catchers))
      blockers.x *= 1 - caughtShare(map, point, blockers.y / maps.at[map].stepsPerUnit);
    blocked += blockers.x;
    if (receiver.kind == kOnSolidMesh && !isNull(maps.at[map].underSplats)) lost = max(lost, lostInSplats(map, point));
  }
  return max(1 - blocked, 0) * (1 - lost);
}

// Returns the factor by which a lamp's range and cone dim it at a point.
float lampWindow(LightData lamp, vec3 point) {
  const vec3 path = point - lamp.direction;
  const float reach = dot(path, path) * lamp.inverseRange * lamp.inverseRange;
  const float cone = clamp(dot(lamp.coneAxis, unitOr(path, vec3(0))) + lamp.coneOffset, 0, 1);
  return max(0, 1 - reach * reach) * cone * cone;
}

float ambientDimming(Receiver receiver) {
  float open = 1;
  for (uint index = 0; kShadows && index < pass.lighting.volumeCount; ++index) {
    OcclusionData volume = pass.lighting.volumes.at[index];
    const vec3 normal = volume.rotation * receiver.normal;
    const vec3 place = volume.rotation * receiver.point * volume.cellsPerUnit + volume.offset +
                       normal * (receiver.kind == kOnSplat ? 0 : kOcclusionNormalOffset);
    if (!(all(greaterThan(place, vec3(0))) && all(lessThan(place, volume.size - 1)))) continue;
    vec4 sum = vec4(0);
    [[unroll]] for (int corner = 0; corner < 8; ++corner) {
      const vec3 cell = floor(place) + vec3(corner & 1, corner >> 1 & 1, corner >> 2);
      const vec3 shares = 1 - abs(place - cell);
      sum += shares.x * shares.y * shares.z *
             volume.cells.at[int(cell.x + volume.size.x * (cell.y + volume.size.y * cell.z))];
    }
    open *= 1 - clamp(dot(sum, vec4(normal, 1)), 0, 1);
  }
  return 1 - pass.lighting.occlusionStrength * (1 - open);
}

// Returns the factor by which all shadows together darken splats and unlit meshes. The environment comes last.
float shadowDimming(Receiver receiver) {
  float left = ambientDimming(receiver);
  for (uint index = 0; kShadows && index <= pass.lighting.count; ++index) {
    ShadowData shadow = pass.lighting.environmentShadow;
    if (index < pass.lighting.count) {
      const LightData light = pass.lighting.list.at[index];
      shadow = light.shadow;
      if (index >= pass.lighting.directionalCount) shadow.strength *= lampWindow(light, receiver.point);
    }
    left *= 1 - shadow.strength * (1 - litShare(shadow, receiver));
  }
  return left;
}
