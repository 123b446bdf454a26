// The layers of a photograph at another size or place. Colour is RGBA with straight alpha, and is weighted by it.
#pragma once

#include "terrazzo/core/image.h"
#include "terrazzo/core/maths.h"

namespace terrazzo {

// Each pixel is the mean of the area that it covers.
ByteImage resizedColor(ByteImage color, int width, int height);

// A pixel is 0 if it covers any 0.
ByteImage resizedMask(const ByteImage& mask, int width, int height);

// Each pixel takes the value under its centre, since a mean across an edge would lie in the air.
FloatImage resizedDepth(const FloatImage& depth, int width, int height);

// Bilinear, with the top-left pixel's centre at (0.5, 0.5).
void sampleColor(const ByteImage& color, const Vec2d& at, uint8_t* rgba);

}  // namespace terrazzo
