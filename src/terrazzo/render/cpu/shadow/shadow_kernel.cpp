// Soft shadows and ambient occlusion, sixteen points at a time, as reference/shadow.cpp defines them.

#include "terrazzo/render/light/occlusion_volume.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/shadow/shadow_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/shadow/shadow-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// Receivers in a map. Those that it cannot shade are at its corner, in front of everything.
struct MapPoints {
  Floats2 place;
  Floats depth;
  Floats steps;
  Floats2 gradient{0.0F, 0.0F};
  Floats texelsPerStep;
  uint32_t lanes;

  TERRAZZO_LANEWISE MapPoints(const ShadowMap& map, const Receivers& receivers) {
    constexpr float kFarthestTexel = 1e6F;
    const Mat3 rotation(map.eyeFromCamera);
    const auto stepsPerUnit = static_cast<float>(map.stepsPerUnit);
    Floats3 point = transformed(rotation, receivers.point) + Vec3(map.eyeFromCamera[3]);
    Mask isBehind = maskOf(receivers.lanes) & (point.z > static_cast<float>(map.firstDepth));
    const Floats texel = (map.isPerspective ? point.z : Floats(1.0F)) * static_cast<float>(1 / map.focal);
    if (receivers.kind != ReceiverKind::Splat) {
      const Floats3 normal = transformed(rotation, receivers.normal);
      const Floats facing = map.isPerspective ? dot(normal, point) / point.z : normal.z;
      const Floats scale = texel * stepsPerUnit / max(-facing, static_cast<float>(1 / ShadowMap::kMostSlope));
      gradient = {normal.x * scale, normal.y * scale};
      point = point + normal * (texel * static_cast<float>(ShadowMap::kNormalOffset));
    }
    const Floats focal =
        map.isPerspective ? static_cast<float>(map.focal) / point.z : Floats(static_cast<float>(map.focal));
    place = {point.x * focal + static_cast<float>(map.principal.x),
             point.y * focal + static_cast<float>(map.principal.y)};
    isBehind = isBehind & (abs(place.x) < kFarthestTexel) & (abs(place.y) < kFarthestTexel);
    place = {onlyWhere(isBehind, place.x), onlyWhere(isBehind, place.y)};
    gradient = {onlyWhere(isBehind, gradient.x), onlyWhere(isBehind, gradient.y)};
    lanes = laneBits(isBehind);
    depth = onlyWhere(isBehind, point.z);
    steps = onlyWhere(
        isBehind, (point.z - static_cast<float>(map.firstDepth) - texel * static_cast<float>(ShadowMap::kDepthBias)) *
                          stepsPerUnit -
                      1.0F);
    texelsPerStep =
        onlyWhere(isBehind, static_cast<float>(ShadowMap::kTexelsPerRadius * map.spread / map.stepsPerUnit) / texel);
  }
};

// The first of the four texels around some places, and the shares of the second column and row.
struct FourTexels {
  Ints first;
  Floats2 share;

  TERRAZZO_LANEWISE FourTexels(const Ints& width, const Ints& height, const Floats2& place) {
    const Floats x = clamp(place.x, 0.0F, toFloats(width - 1));
    const Floats y = clamp(place.y, 0.0F, toFloats(height - 1));
    const Ints column = min(rounded(floor(x)), width - 2);
    const Ints row = min(rounded(floor(y)), height - 2);
    first = row * width + column;
    share = {x - toFloats(column), y - toFloats(row)};
  }

  // Returns the mean of value(texel), for a picture of one word a texel.
  template <class Value>
  TERRAZZO_LANEWISE auto mean(const void* texels, int width, const Value& value) const {
    const auto* words = static_cast<const int32_t*>(texels);
    return mix(mix(value(gather(words, first)), value(gather(words + 1, first)), share.x),
               mix(value(gather(words + width, first)), value(gather(words + width + 1, first)), share.x), share.y);
  }
};

struct Blockers {
  Floats alpha;
  Floats distance;
  bool isEmpty = true;  // the map has nothing there, at any depth
};

HWY_NOINLINE Blockers blockersAt(const ShadowMap& map, const MapPoints& points, const Ints& level) {
  const Floats side = fromBits(shiftLeft<23>(level + 127));
  const Floats overSide = fromBits(shiftLeft<23>(Ints(127) - level));
  const Ints width = (Ints(map.width - ShadowMap::kLeastSide) >> level) + ShadowMap::kLeastSide;
  const Ints height = (Ints(map.height - ShadowMap::kLeastSide) >> level) + ShadowMap::kLeastSide;
  const FourTexels four(width, height,
                        {(points.place.x - 1.5F) * overSide + 1.5F, (points.place.y - 1.5F) * overSide + 1.5F});
  const Ints first = four.first + lookUp(loadUnaligned(map.firsts.data()), level);
  const Quads rows[2] = {QuadPlaces(map.texels.data(), shiftLeft<1>(first), points.lanes).load(),
                         QuadPlaces(map.texels.data(), shiftLeft<1>(first + width), points.lanes).load()};
  const Floats2 gradient = points.gradient * (side - 1.0F);
  const Floats atFirst = points.steps - dot(gradient, four.share) -
                         (abs(gradient.x) + abs(gradient.y)) * static_cast<float>(ShadowMap::kSlopeBias);
  Floats alpha = 0.0F;
  Floats depthSum = 0.0F;
  Ints words = 0;
#pragma GCC unroll 4
  for (int texel = 0; texel < 4; ++texel) {
    const bool isRight = texel % 2 == 1;
    const bool isBelow = texel / 2 == 1;
    const Floats weight =
        (isRight ? four.share.x : 1.0F - four.share.x) * (isBelow ? four.share.y : 1.0F - four.share.y);
    Floats steps = isRight ? atFirst + gradient.x : atFirst;
    if (isBelow) steps = steps + gradient.y;
#pragma GCC unroll 2
    for (int layer = 0; layer < 2; ++layer) {
      const Ints word = bitsOf(rows[texel / 2].value[texel % 2 * 2 + layer]);
      words = words | word;
      const Floats depth = toFloats(shiftRight<16>(word) & ShadowMap::kDepthSteps);
      const Floats own = onlyWhere(steps > depth, weight * toFloats(word & ShadowMap::kAlphaSteps));
      alpha = alpha + own;
      depthSum = depthSum + own * depth;
    }
  }
  return {alpha * (1.0F / ShadowMap::kAlphaSteps), onlyWhere(alpha > 0.0F, points.steps - depthSum / alpha),
          laneBits(words == 0) == kAllLanes};
}

TERRAZZO_LANEWISE Blockers softBlockers(const ShadowMap& map, const MapPoints& points) {
  const auto levelFor = [&](const Floats& distance, const Floats& most) HWY_ATTR {
    const Floats side = distance * points.texelsPerStep;
    return onlyWhere(side > 1.0F, clamp(log2(side), 0.0F, most));
  };
  Floats level = levelFor(points.steps, static_cast<float>(map.levels - 1));
  Ints searched = rounded(ceil(level));
  // Nothing that is outside the widest search can cast a shadow.
  const Floats margin = 3.0F * fromBits(shiftLeft<23>(searched + 127));
  const Mask isNear =
      (abs(points.place.x - 0.5F * static_cast<float>(map.width)) < 0.5F * static_cast<float>(map.width) + margin) &
      (abs(points.place.y - 0.5F * static_cast<float>(map.height)) < 0.5F * static_cast<float>(map.height) + margin);
  if ((laneBits(isNear) & points.lanes) == 0) return {0.0F, 0.0F};

  // Many of these lookups repeat the one before.
  Blockers found = blockersAt(map, points, searched);
  if (found.isEmpty) return found;
  const auto lookAt = [&](const Floats& whole) HWY_ATTR {
    if ((laneBits(rounded(whole) == searched) & points.lanes) != points.lanes)
      found = blockersAt(map, points, searched = rounded(whole));
  };
  level = max(levelFor(found.distance, ceil(level)), ceil(level) - static_cast<float>(ShadowMap::kMostNarrowing));
  lookAt(ceil(level));
  const Floats distance = found.distance;
  level = levelFor(distance, ceil(level));
  lookAt(ceil(level));
  const Floats coarser = found.alpha;
  lookAt(floor(level));
  return {mix(found.alpha, coarser, level - floor(level)), max(distance, found.distance)};
}

HWY_NOINLINE Floats lostInSplats(const ShadowMap& map, const MapPoints& points) {
  const FourTexels four(map.width, map.height, points.place);
  const Floats3 sums = four.mean(map.underSplats.data(), map.width, [](const Ints& word) HWY_ATTR {
    return Floats3(toFloats(word & 0xFF), toFloats(shiftRight<8>(word)), 0.0F);
  });
  return map.splatShare * (sums.x - sums.y) / max(sums.x, 255 * ShadowMap::kLeastAlpha);
}

HWY_NOINLINE Floats caughtShare(const ShadowMap& map, const MapPoints& points, const Floats& casterDistance) {
  const FloatImage& catchers = map.catchers;
  const Vec2 scale = Vec2(catchers.width, catchers.height) / Vec2(map.width, map.height);
  const FourTexels four(catchers.width, catchers.height,
                        {(points.place.x + 0.5F) * scale.x - 0.5F, (points.place.y + 0.5F) * scale.y - 0.5F});
  const auto least = static_cast<float>(map.catchDistance);
  return four.mean(catchers.values.data(), catchers.width, [&](const Ints& word) HWY_ATTR {
    const Floats nearer = points.depth - fromBits(word);
    return onlyWhere((nearer < casterDistance + least) & (word > 0), clamp(nearer * (1 / least) - 1.0F, 0.0F, 1.0F));
  });
}

template <bool kIsOne>
TERRAZZO_LANEWISE Floats betweenCells(const QuadPlaces& cells, int row, int slice, const Floats3& share,
                                      const Floats3& normal) {
  Floats corners[8];
#pragma GCC unroll 8
  for (int k = 0; k < 8; ++k) {
    const auto [x, y, z, mean] = cells.load<kIsOne>(k % 2 * 4 + k / 2 % 2 * row + k / 4 * slice).value;
    corners[k] = mean + x * normal.x + y * normal.y + z * normal.z;
  }
  return mix(mix(mix(corners[0], corners[1], share.x), mix(corners[2], corners[3], share.x), share.y),
             mix(mix(corners[4], corners[5], share.x), mix(corners[6], corners[7], share.x), share.y), share.z);
}

TERRAZZO_LANEWISE Floats occlusionIn(const Lights::Occlusion& placed, const Receivers& receivers) {
  const OcclusionVolume& volume = *placed.volume;
  const Floats3 normal = transformed(placed.rotation, receivers.normal);
  Floats3 place =
      transformed(placed.rotation, receivers.point) * static_cast<float>(1 / volume.cellSize) + placed.offset;
  if (receivers.kind != ReceiverKind::Splat)
    place = place + normal * static_cast<float>(OcclusionVolume::kNormalOffset);
  const Vec3 last(volume.size - 1);
  const Mask isInside = maskOf(receivers.lanes) & (place.x > 0.0F) & (place.y > 0.0F) & (place.z > 0.0F) &
                        (place.x < last.x) & (place.y < last.y) & (place.z < last.z);
  if (laneBits(isInside) == 0) return 0.0F;
  place = onlyWhere(isInside, place);
  const Floats3 cell(floor(place.x), floor(place.y), floor(place.z));
  const Floats3 share = place - cell;
  const int row = 4 * volume.size.x;
  const int slice = row * volume.size.y;
  const QuadPlaces cells(volume.cells.data(), rounded(dot(cell, Vec3(4, row, slice))), laneBits(isInside));
  const Floats value = cells.isOne() ? betweenCells<true>(cells, row, slice, share, normal)
                                     : betweenCells<false>(cells, row, slice, share, normal);
  return onlyWhere(isInside & (value > 0.0F), min(value, 1.0F));
}

}  // namespace

Floats litShare(const LightShadow& shadow, const Receivers& receivers) {
  Floats blocked = 0.0F;
  Floats lost = 0.0F;
  for (const ShadowMap& map : shadow.maps) {
    const MapPoints points(map, receivers);
    if (points.lanes == 0) continue;
    Blockers blockers = softBlockers(map, points);
    if (receivers.kind == ReceiverKind::Splat && !map.catchers.empty() && anyAbove(blockers.alpha, 0)) {
      const Floats caught = caughtShare(map, points, blockers.distance * static_cast<float>(1 / map.stepsPerUnit));
      blockers.alpha = blockers.alpha - blockers.alpha * caught;
    }
    blocked = blocked + blockers.alpha;
    if (receivers.kind == ReceiverKind::SolidMesh && !map.underSplats.empty())
      lost = max(lost, lostInSplats(map, points));
  }
  return max(1.0F - blocked, 0.0F) * (1.0F - lost);
}

Floats ambientDimming(const Lights& lights, const Receivers& receivers) {
  Floats open = 1.0F;
  for (const Lights::Occlusion& placed : lights.occlusion) open = open - open * occlusionIn(placed, receivers);
  return 1.0F - lights.occlusionStrength * (1.0F - open);
}

Floats shadowDimming(const Lights& lights, const Receivers& receivers) {
  Floats left = ambientDimming(lights, receivers);
  const auto dim = [&](const LightShadow* shadow, const Floats& window) HWY_ATTR {
    if (shadow != nullptr) left = left - left * window * shadow->strength * (1.0F - litShare(*shadow, receivers));
  };
  dim(lights.environment.shadow, 1.0F);
  for (const Lights::Directional& light : lights.directional) dim(light.shadow, 1.0F);
  for (const Lights::Point& light : lights.point) {
    if (light.shadow != nullptr)
      dim(light.shadow, onlyWhere(maskOf(receivers.lanes), LampRays(light, receivers.point).window));
  }
  return max(left, 0.0F);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
