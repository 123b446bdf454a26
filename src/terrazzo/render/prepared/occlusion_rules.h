// When the fast back ends draw a depth pyramid, and what goes into it. docs/occlusion.md gives the rules.
#pragma once

#include <optional>

#include "terrazzo/render/backend/pass.h"

namespace terrazzo {

// Opaque meshes and a depth buffer cull only if the hidableWork() of the instances adds up to this.
inline constexpr size_t kLeastHidableWork = 4096;

// With more clusters of occluders than this, the largest on the screen are drawn first, to cull the others.
inline constexpr size_t kClustersForTwoPasses = 288;

// What hiding all of a model would save, in groups of splats.
size_t hidableWork(const Model& model);

// The occluder behind which an instance is culled by its anchors' centres: the one that they were trained with.
std::optional<size_t> trainingProxyOf(const Pass& pass, size_t instance);

}  // namespace terrazzo
