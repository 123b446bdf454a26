// Takes away the Gaussians that no longer show, and splits those that are most in error.
#pragma once

#include "terrazzo/train/lane_table.h"

namespace terrazzo::train::gaussian {

struct Growth {
  size_t target;       // how many to end with, as far as one round can go
  float steps;         // since the last round
  float maxIdleSteps;  // enough for every view to have had its turn
  float fading;        // taken from every opacity, so that what the views do not hold up goes
};

// Leaves the rows in spatial order.
void grow(const Growth& growth, LaneTable& table);

}  // namespace terrazzo::train::gaussian
