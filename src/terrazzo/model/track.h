// Keyframes: a value that changes with time.
#pragma once

#include <vector>

#include "terrazzo/core/maths.h"

namespace terrazzo {

enum class Interpolation { Step, Linear, Cubic };
enum class Repeat { Once, Loop, PingPong };

// Wraps or clamps a time into the range 0 to `length`. A loop is back at 0 at `length`, and a ping-pong at twice
// `length`.
double repeatedTime(double time, double length, Repeat repeat);

// Value is double, Vec3d or Quatd. Rotations are unit quaternions, and turn the shorter way from key to key.
template <class Value>
struct Track {
  // The incoming and outgoing slopes at a key, in units per second.
  struct Tangents {
    Value in;
    Value out;

    bool operator==(const Tangents&) const = default;
  };

  std::vector<double> times;  // in seconds, never decreasing; before the first time, the first value holds
  std::vector<Value> values;  // one per time
  Interpolation interpolation = Interpolation::Linear;
  Repeat repeat = Repeat::Once;  // of the span from 0 to the last time
  // One per time, for glTF's cubic spline. Without them a cubic track passes each key with the slope from the key
  // before to the key after. It starts and ends at rest, unless it is a loop from time 0 that ends on its first value.
  std::vector<Tangents> tangents;

  bool empty() const { return times.empty(); }

  // The time until it ends or starts again.
  double duration() const { return empty() ? 0 : times.back() * (repeat == Repeat::PingPong ? 2 : 1); }

  // `otherwise` is the value of an empty track. Throws Error if the arrays differ in length.
  Value at(double time, const Value& otherwise) const;

  bool operator==(const Track&) const = default;
};

extern template struct Track<double>;
extern template struct Track<Vec3d>;
extern template struct Track<Quatd>;

}  // namespace terrazzo
