// Checks the matrices that callers give.
#pragma once

#include <span>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// Makes each last row exactly 0, 0, 0, 1. Returns false if one differed from that by more than rounding.
bool snapToAffine(std::span<Mat4d> matrices);

}  // namespace terrazzo
