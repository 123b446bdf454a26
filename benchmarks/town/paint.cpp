// What the town's surfaces look like before they are lit.
#include "town.h"

namespace town {
namespace {

// From 0 to 1, and the same throughout each unit square.
float speck(Vec2 point, uint32_t seed) {
  const glm::uvec2 cell = glm::ivec2(glm::floor(point));
  uint32_t bits = seed + cell.x * 0x9E3779B1U + cell.y * 0x85EBCA77U;
  bits = (bits ^ bits >> 15) * 0x2C1B3C6DU;
  bits = (bits ^ bits >> 12) * 0x297A2D39U;
  return static_cast<float>(bits >> 8) * 0x1p-24F;
}

float smoothNoise(Vec2 point, uint32_t seed) {
  const Vec2 share = glm::smoothstep(0.0F, 1.0F, glm::fract(point));
  const auto row = [&](float y) {
    return glm::mix(speck(point + Vec2(0, y), seed), speck(point + Vec2(1, y), seed), share.x);
  };
  return glm::mix(row(0), row(1), share.y);
}

// Stains and grain, as a factor near 1.
float wear(Vec2 point, uint32_t seed) {
  return 0.84F + 0.2F * smoothNoise(point * Vec2(0.6F, 0.35F), seed) + 0.12F * smoothNoise(point * 3.0F, seed + 1);
}

// How far a point lies inside a rectangle about the origin.
float depthInside(Vec2 point, Vec2 size) {
  const Vec2 room = size / 2.0F - glm::abs(point);
  return std::min(room.x, room.y);
}

Vec3 glassColor(float height, float luck) {
  if (luck > 0.8F && height > 0) return {0.8F, 0.76F, 0.62F};  // a blind
  return Vec3(0.1F, 0.14F, 0.2F) + Vec3(0.2F, 0.25F, 0.3F) * luck + 0.06F * height;
}

}  // namespace

Paint facadePaint(const Facade& facade) {
  constexpr float kBay = 2.4F;
  constexpr float kFrame = 0.13F;
  const float bays = std::max(1.0F, std::round(facade.width / kBay));
  const Vec2 cell(facade.width / bays, facade.storey);
  const float doorBay = std::floor(bays * speck(Vec2(0), facade.seed));
  return [=](Vec2 point) {
    const Vec2 index = glm::floor(point / cell);
    const Vec2 local = point - (index + 0.5F) * cell;
    const float luck = speck(index, facade.seed + 2);
    const bool isGround = index.y == 0;
    const Vec3 wall = facade.color * wear(point, facade.seed) * (isGround ? 0.82F : 1.0F);
    if (point.y > facade.height - 0.3F) return facade.trim * 0.9F;
    if (isGround && index.x == doorBay) {
      const float inside = depthInside({local.x, point.y}, {1.4F, 4.8F});
      if (inside > kFrame) return Vec3(0.3F, 0.12F, 0.08F) + Vec3(-0.2F, 0.15F, 0.2F) * luck;
      return inside > 0 ? facade.trim : wall;
    }
    const bool isDisplay = isGround && facade.isShop;
    const float inside = depthInside(local, isDisplay ? Vec2(cell.x - 0.3F, 2) : Vec2(1.3F, 1.7F));
    if (inside > kFrame && (isDisplay || std::abs(local.x) > 0.05F)) return glassColor(local.y, luck);
    if (inside > 0) return facade.trim;
    if (point.y < 0.4F) return wall * 0.6F;
    return !isGround && local.y < 0.15F - cell.y / 2 ? glm::mix(wall, facade.trim, 0.6F) : wall;
  };
}

Paint plasterPaint(const Vec3& color, uint32_t seed) {
  return [=](Vec2 point) { return color * wear(point, seed); };
}

Paint stripePaint(const Vec3& color) {
  return [=](Vec2 point) { return glm::fract(point.x / 0.7F) < 0.5F ? color : Vec3(0.92F, 0.9F, 0.85F); };
}

Paint tilePaint(const Vec3& color, Vec2 tile, uint32_t seed) {
  return [=](Vec2 point) { return color * wear(point, seed) * (0.88F + 0.24F * speck(point / tile, seed + 2)); };
}

Paint roadPaint(float length, bool isLane, uint32_t seed) {
  return [=](Vec2 point) {
    const float fromEnd = std::min(point.x, length - point.x);
    const bool isCrossing = isLane && fromEnd > 0.5F && fromEnd < 3 && glm::fract(point.y + 0.25F) < 0.5F;
    const bool isDash = point.y < 0.12F && glm::fract(fromEnd / 4 + 0.25F) < 0.5F && (!isLane || fromEnd > 4);
    return (isCrossing || isDash ? Vec3(0.88F, 0.87F, 0.82F) : Vec3(0.3F, 0.3F, 0.32F)) * wear(point, seed);
  };
}

}  // namespace town
