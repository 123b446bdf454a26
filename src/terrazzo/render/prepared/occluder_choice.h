// Estimates what each occluder would save and cost in one view, by a few rays. It looks at no clock and at no earlier
// frame, so a picture is the same every time.
#pragma once

#include <vector>

#include "terrazzo/render/backend/pass.h"
#include "terrazzo/render/prepared/derived_cache.h"

namespace terrazzo {

// Returns the pass's occluders, less those that would make it slower.
std::vector<Occluder> occludersThatPay(const Pass& pass, DerivedCache& cache);

}  // namespace terrazzo
