// Finds how a capture stands in the real world, from its cameras, their GPS fixes and points on its surfaces.
#pragma once

#include <optional>
#include <span>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// Where a photograph was taken, and how the camera was held.
struct Shot {
  Vec3d position{0};
  Vec3d forward{0};
  Vec3d up{0};                 // of the picture as it is shown
  std::optional<Vec3d> place;  // by GPS: metres east, north and up from a point that all shots share
  bool hasAltitude = false;
};

struct Leveling {
  enum class UpFrom { Given, Cameras, Ground, Gps };

  std::optional<Vec3d> up;
  UpFrom upFrom = UpFrom::Cameras;
  std::optional<Vec3d> floor;    // under the subject
  bool isFloorOnGround = false;  // if not, no ground was found, and it is as low as the subject reaches
  std::optional<Vec3d> north;
  std::optional<double> metersPerUnit;
};

// Leaves out what the input does not say reliably. The result is deterministic. docs/reference/training.md has the
// rules.
Leveling findLeveling(std::span<const Shot> shots, std::span<const Vec3d> points,
                      const std::optional<Vec3d>& givenUp = {});

}  // namespace terrazzo
