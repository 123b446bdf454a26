// An instance's style as a change to its model, for what cannot draw styles.
#pragma once

#include <map>
#include <string>

#include "terrazzo/model/model.h"

namespace terrazzo {

// The instance with a plain style and no deformation, and a model that shows what they did. Adds what is cut out to
// `dropped`. On a mesh that is lit or not sRGB-encoded, a tint goes into the base colour, which is close but not the
// same. Anchors with a style become Gaussians.
Instance withStyleBaked(Instance instance, std::map<std::string, size_t>& dropped);

}  // namespace terrazzo
