// Bakes an instance's style into its model, for file formats and other code that know no styles.
#pragma once

#include <map>
#include <string>

#include "terrazzo/model/model.h"

namespace terrazzo {

// Returns the instance with its style and deformation applied to its model, and then cleared. Primitives that are cut
// out are counted in `dropped`. On a mesh that is lit or not sRGB-encoded, a tint goes into the base colour, which is
// only an approximation. Anchors with a style become Gaussians.
Instance withStyleBaked(Instance instance, std::map<std::string, size_t>& dropped);

}  // namespace terrazzo
