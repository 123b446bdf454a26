// The rules of occlusion culling that both fast back ends follow: when a depth pyramid is built, and what is drawn into
// it. docs/reference/occlusion.md explains them.
#pragma once

#include <limits>
#include <optional>

#include "terrazzo/render/backend/pass.h"

namespace terrazzo {

// Opaque meshes and a depth buffer are used for culling only if the instances' hidableWork() adds up to at least this.
inline constexpr size_t kLeastHidableWork = 4096;

// With more occluder clusters than this, the largest on the screen are drawn first, to cull the others.
inline constexpr size_t kClustersForTwoPasses = 288;

// Estimates the cost of drawing the instances whole, in units of one group of splats. It stops counting at `enough`.
size_t hidableWork(std::span<const Instance> instances, size_t enough = std::numeric_limits<size_t>::max());

// For anchors that were trained with a proxy, returns that proxy's index in pass.occluders. They are culled by testing
// their centres against it.
std::optional<size_t> trainingProxyOf(const Pass& pass, size_t instance);

}  // namespace terrazzo
