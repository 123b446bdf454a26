// A parameter of a deformation that keyframes can animate.
#pragma once

#include "terrazzo/model/track.h"

namespace terrazzo {

// A value that is fixed unless it has keyframes.
template <class Value>
struct Animated {
  Value value;
  Track<Value> keys;

  Value at(double time) const { return keys.at(time, value); }
  bool operator==(const Animated&) const = default;
};

}  // namespace terrazzo
