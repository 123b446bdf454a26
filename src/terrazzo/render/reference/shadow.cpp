#include "terrazzo/render/reference/shadow.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "terrazzo/render/light/occlusion_volume.h"

namespace terrazzo::reference {
namespace {

// A receiver in a map.
struct MapPoint {
  Vec2d place;           // in the finest level
  double depth;          // from the eye
  double steps;          // the same, as a texel stores it, less the bias
  Vec2d gradient;        // of the steps along a mesh's plane, for one texel of the finest level
  double texelsPerStep;  // the penumbra that a caster one step nearer gives, as the side of a level's texel
};

std::optional<MapPoint> placeIn(const ShadowMap& map, const Receiver& receiver) {
  Vec3d point = transformPoint(map.eyeFromCamera, receiver.point);
  if (!(point.z > map.firstDepth)) return std::nullopt;
  const double texel = (map.isPerspective ? point.z : 1) / map.focal;
  Vec2d slope(0);
  if (receiver.kind != ReceiverKind::Splat) {
    const Vec3d normal = Mat3d(map.eyeFromCamera) * receiver.normal;
    const double facing = map.isPerspective ? glm::dot(normal, point) / point.z : normal.z;
    slope = Vec2d(normal) / std::max(-facing, 1 / ShadowMap::kMostSlope);
    point += normal * (ShadowMap::kNormalOffset * texel);
  }
  return MapPoint{Vec2d(point) * (map.focal / (map.isPerspective ? point.z : 1)) + map.principal, point.z,
                  (point.z - ShadowMap::kDepthBias * texel - map.firstDepth) * map.stepsPerUnit - 1,
                  slope * texel * map.stepsPerUnit,
                  ShadowMap::kTexelsPerRadius * map.spread / (texel * map.stepsPerUnit)};
}

// Calls visit(index, offset from `place`, weight) for the four texels around a place.
void forFourTexels(const glm::ivec2& size, const Vec2d& place, const auto& visit) {
  const Vec2d inside = glm::clamp(place, Vec2d(0), Vec2d(size - 1));
  const glm::ivec2 first = glm::min(glm::ivec2(inside), size - 2);
  for (const glm::ivec2 texel : {first, first + glm::ivec2(1, 0), first + glm::ivec2(0, 1), first + 1}) {
    const Vec2d offset = Vec2d(texel) - inside;
    visit(texel.y * size.x + texel.x, offset, (1 - std::abs(offset.x)) * (1 - std::abs(offset.y)));
  }
}

// The layers in front of a point: the light that they stop, and their mean distance in steps.
struct Blockers {
  double alpha = 0;
  double distance = 0;
};

Blockers blockersAt(const ShadowMap& map, const MapPoint& point, int level) {
  const double side = std::exp2(level);
  const double bias = ShadowMap::kSlopeBias * (side - 1) * (std::abs(point.gradient.x) + std::abs(point.gradient.y));
  Blockers blockers;
  forFourTexels(map.sizeOf(level), (point.place - 1.5) / side + 1.5,
                [&](int index, const Vec2d& offset, double weight) {
                  // The finest level needs no plane, since the normal offset clears its texels.
                  const double steps = point.steps + (side - 1) * glm::dot(point.gradient, offset) - bias;
                  for (const uint32_t layer : map.texels[map.firsts[level] + index]) {
                    if (!(steps > layer >> 16)) continue;
                    const double alpha = weight * (layer & ShadowMap::kAlphaSteps) / ShadowMap::kAlphaSteps;
                    blockers.alpha += alpha;
                    blockers.distance += alpha * (point.steps - (layer >> 16));
                  }
                });
  if (blockers.alpha > 0) blockers.distance /= blockers.alpha;
  return blockers;
}

// This is "Percentage-Closer Soft Shadows". Each search for the blockers' distance narrows the next.
Blockers softBlockers(const ShadowMap& map, const MapPoint& point) {
  const auto levelFor = [&](double distance, double most) {
    return std::min(std::log2(std::max(distance * point.texelsPerStep, 1.0)), most);
  };
  double distance = point.steps;
  double level = levelFor(distance, map.levels - 1);
  for (int search = 0; search < 2; ++search) {
    distance = blockersAt(map, point, static_cast<int>(std::ceil(level))).distance;
    const double least = search == 0 ? std::ceil(level) - ShadowMap::kMostNarrowing : 0;
    level = std::max(levelFor(distance, std::ceil(level)), least);
  }
  const Blockers finer = blockersAt(map, point, static_cast<int>(level));
  const Blockers coarser = blockersAt(map, point, static_cast<int>(std::ceil(level)));
  return {glm::mix(finer.alpha, coarser.alpha, glm::fract(level)), std::max(distance, finer.distance)};
}

double lostInSplats(const ShadowMap& map, const MapPoint& point) {
  double alpha = 0;
  double reached = 0;
  forFourTexels(map.sizeOf(0), point.place, [&](int index, const Vec2d& /*offset*/, double weight) {
    alpha += weight * (map.underSplats[index] & 255) / 255;
    reached += weight * (map.underSplats[index] >> 8) / 255;
  });
  return map.splatShare * (alpha - reached) / std::max<double>(alpha, ShadowMap::kLeastAlpha);
}

// Returns the share of a shadow that other splats catch, between its caster and the point.
double caughtShare(const ShadowMap& map, const MapPoint& point, double casterDistance) {
  const glm::ivec2 size(map.catchers.width, map.catchers.height);
  double caught = 0;
  forFourTexels(size, (point.place + 0.5) * Vec2d(size) / Vec2d(map.sizeOf(0)) - 0.5,
                [&](int index, const Vec2d& /*offset*/, double weight) {
                  const double nearer = point.depth - map.catchers.values[index];
                  if (nearer < casterDistance + map.catchDistance && map.catchers.values[index] > 0)
                    caught += weight * glm::clamp(nearer / map.catchDistance - 1, 0.0, 1.0);
                });
  return caught;
}

double occlusionIn(const Lights::Occlusion& placed, const Receiver& receiver) {
  const OcclusionVolume& volume = *placed.volume;
  const Vec3d normal = Mat3d(placed.rotation) * receiver.normal;
  const Vec3d place = Mat3d(placed.rotation) * receiver.point / volume.cellSize + Vec3d(placed.offset) +
                      normal * (receiver.kind == ReceiverKind::Splat ? 0 : OcclusionVolume::kNormalOffset);
  if (!glm::all(glm::greaterThan(place, Vec3d(0))) || !glm::all(glm::lessThan(place, Vec3d(volume.size - 1)))) return 0;
  Vec4d sum(0);
  for (int corner = 0; corner < 8; ++corner) {
    const glm::ivec3 cell = glm::ivec3(place) + glm::ivec3(corner & 1, corner >> 1 & 1, corner >> 2);
    const Vec3d shares = 1.0 - glm::abs(place - Vec3d(cell));
    sum += shares.x * shares.y * shares.z *
           Vec4d(volume.cells[cell.x + volume.size.x * (cell.y + volume.size.y * cell.z)]);
  }
  return glm::clamp(glm::dot(sum, Vec4d(normal, 1)), 0.0, 1.0);
}

}  // namespace

double litShare(const LightShadow* shadow, const Receiver& receiver) {
  if (shadow == nullptr) return 1;
  double blocked = 0;
  double lost = 0;
  for (const ShadowMap& map : shadow->maps) {
    const std::optional<MapPoint> point = placeIn(map, receiver);
    if (!point) continue;
    const Blockers blockers = softBlockers(map, *point);
    const bool mayBeCaught = receiver.kind == ReceiverKind::Splat && !map.catchers.empty();
    blocked +=
        blockers.alpha * (1 - (mayBeCaught ? caughtShare(map, *point, blockers.distance / map.stepsPerUnit) : 0));
    if (receiver.kind == ReceiverKind::SolidMesh && !map.underSplats.empty())
      lost = std::max(lost, lostInSplats(map, *point));
  }
  return std::max(0.0, 1 - blocked) * (1 - lost);
}

double lampWindow(const Lights::Point& light, const Vec3d& point) {
  const double distance = glm::distance(point, light.position);
  if (distance == 0) return 0;
  const double cone =
      glm::clamp(glm::dot(light.coneAxis, point - light.position) / distance + light.coneOffset, 0.0, 1.0);
  return std::max(0.0, 1 - std::pow(distance * light.inverseRange, 4)) * cone * cone;
}

double ambientDimming(const Lights& lights, const Receiver& receiver) {
  double open = 1;
  for (const Lights::Occlusion& placed : lights.occlusion) open *= 1 - occlusionIn(placed, receiver);
  return 1 - lights.occlusionStrength * (1 - open);
}

double shadowDimming(const Lights& lights, const Receiver& receiver) {
  const auto darkening = [&](const LightShadow* shadow) {
    return shadow != nullptr ? shadow->strength * (1 - litShare(shadow, receiver)) : 0;
  };
  double left = ambientDimming(lights, receiver) * (1 - darkening(lights.environment.shadow));
  for (const Lights::Directional& light : lights.directional) left *= 1 - darkening(light.shadow);
  for (const Lights::Point& light : lights.point)
    left *= 1 - darkening(light.shadow) * lampWindow(light, receiver.point);
  return left;
}

}  // namespace terrazzo::reference
