#pragma once

namespace terrazzo::train::splat {

// As shares of the extent.
inline constexpr double kNearPlane = 1e-6;
inline constexpr double kSmallestScale = 1e-7;
inline constexpr double kLargestScale = 10;

inline constexpr float kBroadSize = 1.5F;  // in pixels

// The lengths of Adam's steps, and the limits of what they change.
struct Rates {
  float moveByDepth;  // times its depth; the two are added
  float moveBySize;   // times its scale along each axis
  float grow;
  float turn;
  float fade;
  float color;
  float sh;
  int shDegree;  // the highest that is learned so far
  float minLogScale;
  float maxLogScale;
  float minLogit = -12;
  float maxLogit = 12;
  float maxCoefficient = 1000;
  bool onlyBroad;  // those that are about a pixel in size do not learn, and none gains a score
};

}  // namespace terrazzo::train::splat
