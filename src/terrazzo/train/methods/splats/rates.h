// The learning rates of Gaussians and triangle splats, and the limits of their parameters.
#pragma once

namespace terrazzo::train::splat {

// These are shares of the workspace's extent.
inline constexpr double kNearPlane = 1e-6;
inline constexpr double kSmallestScale = 1e-7;
inline constexpr double kLargestScale = 10;

// A splat that is smaller than this on the screen, in pixels, does not learn from a free-space view.
inline constexpr float kBroadSize = 1.5F;

struct Rates {
  // The rate of a position is the sum of these two: one times its depth, and one times its scale along each axis.
  float positionPerDepth;
  float positionPerScale;
  float scale;
  float rotation;
  float opacity;
  float color;
  float sh;
  int shDegree;  // the highest that is learned so far
  float minLogScale;
  float maxLogScale;
  float minLogit = -12;
  float maxLogit = 12;
  float maxCoefficient = 1000;
  bool onlyBroad;  // if true, splats under kBroadSize do not learn, and no statistics for densification are kept
};

}  // namespace terrazzo::train::splat
