// Cameras in the town.
#include <algorithm>
#include <numbers>

#include "town.h"

namespace town {
namespace {

constexpr double kEyeHeight = 1.7;
constexpr double kFieldOfView = 55 * std::numbers::pi / 180;

// A heading of 0 is +X, and a quarter turn is +Z.
Camera looking(const Vec3d& eye, double heading, double pitch, int width, int height) {
  const Vec3d forward(std::cos(heading), std::tan(pitch), std::sin(heading));
  return Camera::lookAt(eye, eye + forward, {0, 1, 0}, kFieldOfView, width, height);
}

struct Street {
  Vec3d start;
  double heading;
};

// The middle lines, each a block long, that have houses on both sides.
std::vector<Street> innerStreets(const std::vector<Block>& blocks) {
  const Block& last = blocks.back();
  std::vector<Street> streets;
  for (const Block& block : blocks) {
    const Vec3d center = block.center();
    if (block.column == last.column) continue;
    if (block.row < last.row) streets.push_back({Vec3d(block.column + 0.5, 0, block.row + 1) * double{kPitch}, 0});

    streets.push_back({center + Vec3d(kPitch / 2, 0, -kPitch / 2), std::numbers::pi / 2});
  }
  return streets;
}

}  // namespace

// Evenly spaced along the streets. Each looks up or down its street, somewhat to one side, and not out of the town.
std::vector<Camera> streetViews(const std::vector<Block>& blocks, int count, int width, int height) {
  const std::vector<Street> streets = innerStreets(blocks);
  Box middle;
  for (const Block& block : blocks) middle.add(block.center());
  Dice dice(blocks.front().seed);
  std::vector<Camera> cameras;
  for (int view = 0; view < count; ++view) {
    const double place = (view + 0.5) * streets.size() / count;
    const Street& street = streets[static_cast<size_t>(place)];
    const Vec3d along(std::cos(street.heading), 0, std::sin(street.heading));
    const Vec3d aside = Vec3d(-along.z, 0, along.x) * double{dice.between(-1, 1)};
    const Vec3d eye = street.start + along * (kPitch * glm::fract(place)) + aside;
    const double outward = glm::dot(eye - middle.center(), along) / glm::dot(middle.size() / 2.0, along);
    const bool turnsBack = std::abs(outward) > 0.6 ? outward > 0 : dice.chance(0.5F);
    const double heading = street.heading + (turnsBack ? std::numbers::pi : 0) + dice.between(-0.6F, 0.6F);
    cameras.push_back(looking(eye + Vec3d(0, kEyeHeight, 0), heading, dice.between(0, 0.25F), width, height));
  }
  return cameras;
}

// From one end of the middle avenue to the other: along the street, then up over the roofs, looking from side to side.
std::vector<Camera> flight(int side) {
  constexpr double kStep = 0.5;  // 54 km/h at 30 frames a second
  constexpr double kCeiling = 45;
  const double start = blocksOf(side, 0).front().column * kPitch + kPitch / 2;
  const int count = static_cast<int>((side - 1) * kPitch / kStep);
  std::vector<Camera> cameras;
  for (int frame = 0; frame < count; ++frame) {
    const double share = static_cast<double>(frame) / count;
    const double lift = glm::smoothstep(0.35, 0.65, share);
    const Vec3d eye(start + frame * kStep, glm::mix(kEyeHeight, kCeiling, lift), 0);
    const double heading = glm::mix(0.2, 1.4, lift) * std::sin(4 * std::numbers::pi * share);
    cameras.push_back(looking(eye, heading, glm::mix(0.08, -0.4, lift), 1280, 720));
  }
  return cameras;
}

}  // namespace town
