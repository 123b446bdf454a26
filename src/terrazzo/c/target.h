// Between an engine's buffers and the renderer's images.
#pragma once

#include "terrazzo/c/terrazzo.h"
#include "terrazzo/core/image.h"

namespace terrazzo::c {

// Throws Error if a size, a stride or a constant cannot be right. The two functions below rely on it.
void validate(const TerrazzoTarget& target);

// As DrawList::depthBuffer takes it. Throws Error for a value, or a far plane, that its kind cannot have.
void readDepth(const TerrazzoTarget& target, const TerrazzoCamera& camera, FloatImage& depth);

// `color` was drawn over black.
void layOver(const ByteImage& color, const TerrazzoTarget& target);

}  // namespace terrazzo::c
