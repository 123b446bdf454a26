// The light that reaches one place from all directions, filtered for shading. Its diffuse part follows "An Efficient
// Representation for Irradiance Environment Maps", and its glossy part "Real Shading in Unreal Engine 4".
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// Directions are in the probe's own frame, in which +Y is up.
struct LightProbe {
  // Level k is for a roughness of k / (kLevels - 1). It is an octahedral map with kCells[k] + 1 texels along a side,
  // the first and last of which lie on its edges, so that it has no seam.
  static constexpr int kLevels = 6;
  static constexpr std::array<int, kLevels> kCells{128, 64, 32, 16, 16, 16};
  static constexpr int kCoefficients = 9;

  static constexpr int firstOf(int level) {
    int first = 0;
    for (int before = 0; before < level; ++before) first += (kCells[before] + 1) * (kCells[before] + 1);
    return first;
  }

  // Returns the unit direction of a place in a map, which runs from -1 to 1.
  static Vec3 directionOf(const Vec2& place);

  // `radiance` has the linear colour of each texel of the finest level.
  explicit LightProbe(std::span<const Vec3> radiance);

  // Returns the colour of a white matt surface.
  Vec3 diffuseAt(const Vec3d& normal) const;

  // What stands out above the horizon around its brightest direction, as a directional light.
  Vec3 towardsMain{0, 1, 0};
  Vec3 mainColor{0};
  float mainAngle = 0;  // radians across it

  std::array<Vec3, kCoefficients> diffuse{};  // the SH of a white matt surface's colour under all the other light
  std::vector<Vec4> texels;                   // the radiance, and the share of it that is the main light's
};

// The direction and the solid angle of each texel of a level.
struct ProbeLevel {
  explicit ProbeLevel(int cells);

  std::vector<Vec3> directions;
  std::vector<float> solidAngles;
};

const ProbeLevel& probeLevel(int level);

// Returns the texels of a probe's finest level, each as the mean of `samples` x `samples` values of a function.
template <class Value>
std::vector<Value> sampleProbeTexels(int samples, const std::function<Value(const Vec3& direction)>& valueAt);

}  // namespace terrazzo
