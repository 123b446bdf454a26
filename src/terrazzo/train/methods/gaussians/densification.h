// Prunes Gaussians that are faint or unseen, and splits those with the largest absolute gradient.
#pragma once

#include "terrazzo/train/methods/splats/densification.h"

namespace terrazzo::train::gaussian {

// Leaves the rows in spatial order.
void densify(const splat::Densification& densification, LaneTable& table);

}  // namespace terrazzo::train::gaussian
