#pragma once

#include "terrazzo/model/anchors.h"

namespace terrazzo::test {

// Within 1 of the origin on each axis, in levels 0 to 4, which fade at distances from 1 to 8. The decoder is random
// too. A seed gives the same anchors with any standard library.
Anchors randomAnchors(uint32_t seed, size_t count, int splatsEach);

}  // namespace terrazzo::test
