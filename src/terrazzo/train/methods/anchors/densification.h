// A round of growth: anchors that no longer show are taken away, and new ones are put where the error is.
#pragma once

#include "terrazzo/train/methods/anchors/proxy_sites.h"
#include "terrazzo/train/methods/anchors/scaffold.h"
#include "terrazzo/train/methods/splats/densification.h"

namespace terrazzo::train::anchor {

struct Round {
  splat::Densification densification;
  bool withAllLevels;  // until then, the fine ones wait unseen, and are not idle
  std::vector<ProxySite> sites;
  std::vector<ProxySite> gaps;
  size_t budget = 0;  // gaps may take what the growth's target leaves of it
  double proxyCell;   // the side of those in which sites are counted
  Random random;
};

void densify(Round round, Scaffold& scaffold);

}  // namespace terrazzo::train::anchor
