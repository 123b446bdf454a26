// Converts between an engine's buffers and the renderer's images.
#pragma once

#include "terrazzo/c/terrazzo.h"
#include "terrazzo/core/image.h"

namespace terrazzo::c {

// Throws Error if a size, a stride or a constant is invalid. Call this before the two functions below.
void validate(const TerrazzoTarget& target);

// Converts the target's depth to the linear form that DrawList::depthBuffer takes. Throws Error for a value, or a far
// plane, that its kind of depth cannot have.
void readDepth(const TerrazzoTarget& target, const TerrazzoCamera& camera, FloatImage& depth);

// Composites `color` over the target's. `color` was drawn over black, so it is premultiplied by alpha.
void compositeOver(const ByteImage& color, const TerrazzoTarget& target);

}  // namespace terrazzo::c
