#pragma once

#include <string>
#include <vector>

#include "terrazzo/model/gaussians.h"

namespace terrazzo {

// Exporters often store opacities or scales where their logits or logarithms belong, so that readers apply the sigmoid
// or the exponential a second time. Returns a warning for each of the two that seems to be stored so.
std::vector<std::string> doubleActivationWarnings(const Gaussians& gaussians);

}  // namespace terrazzo
