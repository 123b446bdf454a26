// The deformations of Barr's "Global and Local Deformations of Solid Primitives".
#pragma once

#include <optional>
#include <span>

#include "terrazzo/deform/animated.h"

namespace terrazzo {

struct Modifier {
  enum class Type { Bend, Twist, Taper, Stretch };

  Type type = Type::Bend;
  Animated<double> amount{0};  // degrees of a bend or a twist; a factor for a taper's far end, or a stretch's length

  std::optional<Vec3d> axis;    // if absent, up
  std::optional<Vec3d> toward;  // the direction of a bend; if absent, X, Y or Z, whichever is most across the axis

  // The modifier acts from `origin` along the axis. Vertices before that span stay put, and those after it follow its
  // end.
  std::optional<Vec3d> origin;   // if absent, the middle of the near end of the shape at rest
  std::optional<double> length;  // if absent, it reaches the far end of the shape

  bool operator==(const Modifier&) const = default;
};

// Moves `positions`. `rest` are any points that span the shape at rest. Throws Error for an axis of no length, a bend
// toward its own axis, or an origin past the far end.
void applyModifier(const Modifier& modifier, double time, const Vec3d& up, std::span<const Vec3> rest,
                   std::span<Vec3> positions);

}  // namespace terrazzo
