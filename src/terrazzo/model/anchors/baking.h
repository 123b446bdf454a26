// Converts anchors to plain Gaussians, for file formats and other code that cannot run the decoder.
#pragma once

#include "terrazzo/model/model.h"

namespace terrazzo {

inline constexpr const char* kBakedAnchorsWarning =
    "anchors become plain Gaussians, which have no levels and change only their colour with the view";

// Converts the anchors of all levels. Shapes are decoded along each anchor's mean view direction. Opacities are
// averaged, and SH are fitted to the colours, over a cap of directions around it.
Gaussians gaussiansOf(const Anchors& anchors);

inline bool holdsAnchors(const Instance& instance) { return std::holds_alternative<Anchors>(*instance.model); }

// Replaces an instance's anchors by gaussiansOf() them. Any other instance is returned unchanged.
Instance withAnchorsBaked(Instance instance);

}  // namespace terrazzo
