// Soft shadows and ambient occlusion, for batches of points, as reference/shadow.cpp defines them.

#include <utility>

#include "terrazzo/render/light/occlusion_volume.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/shadow/shadow_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/shadow/shadow-inl.h"
#include "terrazzo/render/cpu/simd/table_quads-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// Receivers in a map. Those that it cannot shade are at its corner, in front of everything.
struct MapPoints {
  Floats2 place;
  Floats depth;
  Floats steps;
  Floats2 gradient;
  Floats texelsPerStep;
  uint32_t lanes;

  TERRAZZO_LANEWISE void set(const ShadowMap& map, const Receivers& receivers) {
    constexpr float kFarthestTexel = 1e6F;
    const Mat3 rotation(map.eyeFromCamera);
    const auto stepsPerUnit = static_cast<float>(map.stepsPerUnit);
    Floats3 point = transformed(rotation, receivers.point) + Vec3(map.eyeFromCamera[3]);
    Mask isBehind = maskOf(receivers.lanes) & (point.z > static_cast<float>(map.firstDepth));
    const Floats texel = (map.isPerspective ? point.z : Floats(1.0F)) * static_cast<float>(1 / map.focal);
    gradient = {0.0F, 0.0F};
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

// A set of a batch's items has one bit for each. It is built without a branch.
TERRAZZO_LANEWISE uint32_t itemIf(bool condition, size_t item) { return static_cast<uint32_t>(condition) << item; }

// The search of a map for what shades one vector of receivers.
struct BlockerSearch {
  MapPoints points;
  Floats level;
  Ints searched;     // the whole level of the latest lookup
  IntLanes rows[2];  // the places of its texels
  Floats2 share;
  Floats alpha;  // these two are what it found
  Floats distance;
  Floats coarserAlpha;  // these two are from earlier lookups
  Floats coarserDistance;

  TERRAZZO_LANEWISE Floats levelFor(const Floats& steps, const Floats& most) const {
    const Floats side = steps * points.texelsPerStep;
    return onlyWhere(side > 1.0F, clamp(log2(side), 0.0F, most));
  }

  // Returns false if the map is outside the widest search, and so can cast no shadow.
  TERRAZZO_LANEWISE bool start(const ShadowMap& map) {
    level = ceil(levelFor(points.steps, static_cast<float>(map.levels - 1)));
    searched = rounded(level);
    const Floats margin = 3.0F * fromBits(shiftLeft<23>(searched + 127));
    const Vec2 half = 0.5F * Vec2(map.width, map.height);
    return (laneBits((abs(points.place.x - half.x) < half.x + margin) &
                     (abs(points.place.y - half.y) < half.y + margin)) &
            points.lanes) != 0;
  }

  // Returns false if the latest lookup was at this level, as is often so.
  TERRAZZO_LANEWISE bool moveTo(const Floats& whole) {
    const bool isNew = (~laneBits(rounded(whole) == searched) & points.lanes) != 0;
    searched = rounded(whole);
    return isNew;
  }

  TERRAZZO_LANEWISE void locate(const ShadowMap& map) {
    const Floats overSide = fromBits(shiftLeft<23>(Ints(127) - searched));
    const Ints width = (Ints(map.width - ShadowMap::kLeastSide) >> searched) + ShadowMap::kLeastSide;
    const Ints height = (Ints(map.height - ShadowMap::kLeastSide) >> searched) + ShadowMap::kLeastSide;
    const FourTexels four(width, height,
                          {(points.place.x - 1.5F) * overSide + 1.5F, (points.place.y - 1.5F) * overSide + 1.5F});
    const Ints first = four.first + lookUp(loadUnaligned(map.firsts.data()), searched);
    store(shiftLeft<1>(first), rows[0]);
    store(shiftLeft<1>(first + width), rows[1]);
    share = four.share;
  }

  // Returns false if the map has nothing there, at any depth.
  TERRAZZO_LANEWISE bool read(const ShadowMap& map) {
    const Floats2 gradient = points.gradient * (fromBits(shiftLeft<23>(searched + 127)) - 1.0F);
    const Floats atFirst = points.steps - dot(gradient, share) -
                           (abs(gradient.x) + abs(gradient.y)) * static_cast<float>(ShadowMap::kSlopeBias);
    Floats alphaSum = 0.0F;
    Floats depthSum = 0.0F;
    Ints words = 0;
#pragma GCC unroll 2
    for (int row = 0; row < 2; ++row) {
      const Quads layers = quadsAt(map.texels.data(), rows[row]);
#pragma GCC unroll 2
      for (int column = 0; column < 2; ++column) {
        const Floats weight = (column == 1 ? share.x : 1.0F - share.x) * (row == 1 ? share.y : 1.0F - share.y);
        Floats steps = column == 1 ? atFirst + gradient.x : atFirst;
        if (row == 1) steps = steps + gradient.y;
#pragma GCC unroll 2
        for (int layer = 0; layer < 2; ++layer) {
          const Ints word = bitsOf(layers.value[2 * column + layer]);
          words = words | word;
          const Floats depth = toFloats(shiftRight<16>(word) & ShadowMap::kDepthSteps);
          const Floats own = onlyWhere(steps > depth, weight * toFloats(word & ShadowMap::kAlphaSteps));
          alphaSum = alphaSum + own;
          depthSum = depthSum + own * depth;
        }
      }
    }
    alpha = alphaSum * (1.0F / ShadowMap::kAlphaSteps);
    distance = onlyWhere(alphaSum > 0.0F, points.steps - depthSum / alphaSum);
    return (~laneBits(words == 0) & points.lanes) != 0;
  }
};

// Returns those of `items` for which the map is not empty.
HWY_NOINLINE uint32_t readBlockers(const ShadowMap& map, uint32_t items, BlockerSearch* searches) {
  for (uint32_t rest = items; rest != 0; rest &= rest - 1) searches[std::countr_zero(rest)].locate(map);
  uint32_t found = 0;
  for (; items != 0; items &= items - 1) {
    const int item = std::countr_zero(items);
    found |= itemIf(searches[item].read(map), item);
  }
  return found;
}

// Returns the items that the map may shade, and leaves their blockers' alpha and distance in `searches`.
TERRAZZO_LANEWISE uint32_t findSoftBlockers(const ShadowMap& map, std::span<const Receivers> batch,
                                            BlockerSearch* searches) {
  uint32_t behind = 0;
  for (size_t item = 0; item < batch.size(); ++item) {
    searches[item].points.set(map, batch[item]);
    behind |= itemIf(searches[item].points.lanes != 0, item);
  }
  uint32_t items = 0;
  for (; behind != 0; behind &= behind - 1) {
    const int item = std::countr_zero(behind);
    items |= itemIf(searches[item].start(map), item);
  }
  items = readBlockers(map, items, searches);
  if (items == 0) return 0;

  const auto lookAt = [&](const auto& nextLevel) HWY_ATTR {
    uint32_t moved = 0;
    for (uint32_t rest = items; rest != 0; rest &= rest - 1) {
      const int item = std::countr_zero(rest);
      moved |= itemIf(searches[item].moveTo(nextLevel(searches[item])), item);
    }
    readBlockers(map, moved, searches);
  };
  lookAt([](BlockerSearch& own) HWY_ATTR {
    own.level =
        ceil(max(own.levelFor(own.distance, own.level), own.level - static_cast<float>(ShadowMap::kMostNarrowing)));
    return own.level;
  });
  lookAt([](BlockerSearch& own) HWY_ATTR {
    own.coarserDistance = own.distance;
    own.level = own.levelFor(own.distance, own.level);
    return ceil(own.level);
  });
  lookAt([](BlockerSearch& own) HWY_ATTR {
    own.coarserAlpha = own.alpha;
    return floor(own.level);
  });
  for (uint32_t rest = items; rest != 0; rest &= rest - 1) {
    BlockerSearch& own = searches[std::countr_zero(rest)];
    own.alpha = mix(own.alpha, own.coarserAlpha, own.level - floor(own.level));
    own.distance = max(own.coarserDistance, own.distance);
  }
  return items;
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

// Receivers in an occlusion volume.
struct VolumePoints {
  Floats3 normal;
  Floats3 share;
  IntLanes cells;  // the place of the first of the eight around each
  uint32_t lanes;  // those inside that have not been looked up

  TERRAZZO_LANEWISE void set(const Lights::Occlusion& placed, const Receivers& receivers) {
    const OcclusionVolume& volume = *placed.volume;
    normal = transformed(placed.rotation, receivers.normal);
    Floats3 place =
        transformed(placed.rotation, receivers.point) * static_cast<float>(1 / volume.cellSize) + placed.offset;
    if (receivers.kind != ReceiverKind::Splat)
      place = place + normal * static_cast<float>(OcclusionVolume::kNormalOffset);
    const Vec3 last(volume.size - 1);
    const Mask isInside = maskOf(receivers.lanes) & (place.x > 0.0F) & (place.y > 0.0F) & (place.z > 0.0F) &
                          (place.x < last.x) & (place.y < last.y) & (place.z < last.z);
    lanes = laneBits(isInside);
    place = onlyWhere(isInside, place);
    const Floats3 cell(floor(place.x), floor(place.y), floor(place.z));
    share = place - cell;
    store(rounded(dot(cell, Vec3(4, 4 * volume.size.x, 4 * volume.size.x * volume.size.y))), cells);
  }

  // Takes the occlusion from `open` in the `chosen` lanes. `first` is `cells`, or the one value that it has there.
  template <class Index>
  TERRAZZO_LANEWISE void occlude(const OcclusionVolume& volume, const Index& first, uint32_t chosen, Floats& open) {
    const int row = 4 * volume.size.x;
    const int slice = row * volume.size.y;
    Floats corners[8];
#pragma GCC unroll 8
    for (int k = 0; k < 8; ++k) {
      const auto [x, y, z, mean] =
          quadsAt(volume.cells.data(), first, k % 2 * 4 + k / 2 % 2 * row + k / 4 * slice).value;
      corners[k] = mean + x * normal.x + y * normal.y + z * normal.z;
    }
    const Floats value =
        mix(mix(mix(corners[0], corners[1], share.x), mix(corners[2], corners[3], share.x), share.y),
            mix(mix(corners[4], corners[5], share.x), mix(corners[6], corners[7], share.x), share.y), share.z);
    lanes &= ~chosen;
    open = open - open * onlyWhere(maskOf(chosen) & (value > 0.0F), min(value, 1.0F));
  }
};

TERRAZZO_LANEWISE void occludeBy(const Lights::Occlusion& placed, std::span<const Receivers> batch, Floats* open) {
  // Most vectors lie in so few cells that it is quicker to take those one by one than to read each lane's own.
  constexpr int kSharedCells = 3;
  VolumePoints points[kLightingBatch];
  uint32_t items = 0;
  for (size_t item = 0; item < batch.size(); ++item) {
    points[item].set(placed, batch[item]);
    items |= itemIf(points[item].lanes != 0, item);
  }
  for (int round = 0; round < kSharedCells; ++round) {
    for (uint32_t rest = std::exchange(items, 0); rest != 0; rest &= rest - 1) {
      const int item = std::countr_zero(rest);
      VolumePoints& own = points[item];
      const int32_t cell = own.cells[std::countr_zero(own.lanes)];
      own.occlude(*placed.volume, cell, laneBits(Ints(own.cells) == cell) & own.lanes, open[item]);
      items |= itemIf(own.lanes != 0, item);
    }
  }
  for (; items != 0; items &= items - 1) {
    const int item = std::countr_zero(items);
    points[item].occlude(*placed.volume, points[item].cells, points[item].lanes, open[item]);
  }
}

}  // namespace

void litShare(const LightShadow& shadow, std::span<const Receivers> batch, Floats* lit) {
  Floats lost[kLightingBatch];
  for (size_t item = 0; item < batch.size(); ++item) {
    lit[item] = 1.0F;
    lost[item] = 0.0F;
  }
  BlockerSearch searches[kLightingBatch];
  for (const ShadowMap& map : shadow.maps) {
    for (uint32_t items = findSoftBlockers(map, batch, searches); items != 0; items &= items - 1) {
      const int item = std::countr_zero(items);
      const BlockerSearch& own = searches[item];
      Floats alpha = own.alpha;
      if (batch[item].kind == ReceiverKind::Splat && !map.catchers.empty() && anyAbove(alpha, 0))
        alpha = alpha - alpha * caughtShare(map, own.points, own.distance * static_cast<float>(1 / map.stepsPerUnit));
      lit[item] = lit[item] - alpha;
    }
    for (size_t item = 0; item < batch.size() && !map.underSplats.empty(); ++item) {
      if (batch[item].kind == ReceiverKind::SolidMesh && searches[item].points.lanes != 0)
        lost[item] = max(lost[item], lostInSplats(map, searches[item].points));
    }
  }
  for (size_t item = 0; item < batch.size(); ++item) lit[item] = max(lit[item], 0.0F) * (1.0F - lost[item]);
}

void ambientDimming(const Lights& lights, std::span<const Receivers> batch, Floats* left) {
  for (size_t item = 0; item < batch.size(); ++item) left[item] = 1.0F;
  for (const Lights::Occlusion& placed : lights.occlusion) occludeBy(placed, batch, left);
  for (size_t item = 0; item < batch.size(); ++item) left[item] = 1.0F - lights.occlusionStrength * (1.0F - left[item]);
}

void shadowDimming(const Lights& lights, std::span<const Receivers> batch, Floats* left) {
  ambientDimming(lights, batch, left);
  const auto dim = [&](const LightShadow* shadow, const Lights::Point* lamp) HWY_ATTR {
    if (shadow == nullptr) return;
    Floats lit[kLightingBatch];
    litShare(*shadow, batch, lit);
    for (size_t item = 0; item < batch.size(); ++item) {
      const Receivers& own = batch[item];
      const Floats window =
          lamp != nullptr ? onlyWhere(maskOf(own.lanes), LampRays(*lamp, own.point).window) : Floats(1.0F);
      left[item] = left[item] - left[item] * window * shadow->strength * (1.0F - lit[item]);
    }
  };
  dim(lights.environment.shadow, nullptr);
  for (const Lights::Directional& light : lights.directional) dim(light.shadow, nullptr);
  for (const Lights::Point& light : lights.point) dim(light.shadow, &light);
  for (size_t item = 0; item < batch.size(); ++item) left[item] = max(left[item], 0.0F);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
