// One round of densification for anchors: it prunes those that are no longer visible, and adds new ones where the error
// is.
#pragma once

#include "terrazzo/train/methods/anchors/proxy_sites.h"
#include "terrazzo/train/methods/anchors/scaffold.h"
#include "terrazzo/train/methods/splats/densification.h"

namespace terrazzo::train::anchor {

struct Round {
  splat::Densification densification;
  bool withAllLevels;  // if false, the finer levels are not drawn yet, so they do not count as idle
  std::vector<ProxySite> sites;
  std::vector<ProxySite> gaps;
  size_t budget = 0;  // gaps may use what the densification's target leaves of this
  double proxyCell;   // the side of the grid cells in which sites are counted
  Random random;
};

void densify(Round round, Scaffold& scaffold);

}  // namespace terrazzo::train::anchor
