// A lens maps points in camera space to normalized image coordinates, here called the lens plane. The focal length and
// the principal point then turn those into pixels.
#pragma once

#include <array>
#include <numbers>

#include "terrazzo/core/maths.h"

namespace terrazzo {

enum class Projection {
  Pinhole,          // (X, Y) / Z
  Orthographic,     // (X, Y): the focal length is in pixels per scene unit
  Fisheye,          // the direction of (X, Y), scaled to the angle from +Z in radians
  Equirectangular,  // longitude and latitude in radians: the whole sphere has focal (width / 2 pi, height / pi)
};

struct Lens {
  Projection projection = Projection::Pinhole;

  // Distortion, for Pinhole and Fisheye. With s = u u + v v, it takes (u, v) to
  //   (u, v) (1 + k1 s + ... + k6 s^6) / (1 + d1 s + d2 s^2 + d3 s^3)
  //   + (2 p1 u v + p2 (s + 2 u u), 2 p2 u v + p1 (s + 2 v v)) + (t1 s + t2 s^2, t3 s + t4 s^2).
  std::array<double, 6> radial{};      // k
  std::array<double, 3> divisor{};     // d
  std::array<double, 2> tangential{};  // p
  std::array<double, 4> prism{};       // t

  double fieldOfView = 2 * std::numbers::pi;  // across a fisheye's circle, in radians; pixels outside show background

  bool distorts() const { return *this != Lens{.projection = projection, .fieldOfView = fieldOfView}; }
  bool isPlainPinhole() const { return projection == Projection::Pinhole && !distorts(); }

  // Whether the lens can see sideways or backwards. Depth is then the distance from the camera, and otherwise camera Z.
  bool seesAround() const { return projection == Projection::Fisheye || projection == Projection::Equirectangular; }

  Vec2d distorted(const Vec2d& place) const;

  bool operator==(const Lens&) const = default;
};

}  // namespace terrazzo
