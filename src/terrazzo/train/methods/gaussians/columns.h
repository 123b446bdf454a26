// The layout of a Gaussian's row in the LaneTable: the columns that all splats have, and then its SH.
#pragma once

#include "terrazzo/train/methods/splats/columns.h"

namespace terrazzo::train::gaussian {

inline constexpr size_t kSh = splat::kCommonColumns;

}  // namespace terrazzo::train::gaussian
