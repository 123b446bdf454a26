// Anchors as plain Gaussians, for what cannot decode them.
#pragma once

#include "terrazzo/model/model.h"

namespace terrazzo {

inline constexpr const char* kBakedAnchorsWarning =
    "anchors become plain Gaussians, which have no levels and change only their colour with the view";

// Of every level. An anchor's splats get their shapes along its mean sight, and their mean opacities and the SH that
// best fit their colours over the directions around that.
Gaussians gaussiansOf(const Anchors& anchors);

inline bool holdsAnchors(const Instance& instance) { return std::holds_alternative<Anchors>(*instance.model); }

// Any other instance is returned as it is.
Instance withAnchorsBaked(Instance instance);

}  // namespace terrazzo
