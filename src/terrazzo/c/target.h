// Converts between an engine's buffers and the renderer's images.
#pragma once

#include "terrazzo/c/terrazzo.h"
#include "terrazzo/core/image.h"

namespace terrazzo::c {

// These throw Error if a size, a stride, a constant or the far plane is invalid.
void validateSize(int32_t width, int32_t height);
void validateDepthKind(int32_t kind, const TerrazzoCamera& camera);
// Call this before the functions below.
void validate(const TerrazzoTarget& target, const TerrazzoCamera& camera, bool writesDepth);

// Converts the target's depth to the linear form that DrawList::depthBuffer takes. Throws Error for a value that its
// kind of depth cannot have.
void readDepth(const TerrazzoTarget& target, const TerrazzoCamera& camera, FloatImage& depth);

// Composites `color` over the target's. `color` was drawn over black, so it is premultiplied by alpha.
void compositeOver(const ByteImage& color, const TerrazzoTarget& target);

// Fills `to`, which is laid out as the target's depth, with the nearer of that and `drawn`.
void writeDepth(const FloatImage& drawn, const TerrazzoTarget& target, const TerrazzoCamera& camera, void* to);

}  // namespace terrazzo::c
