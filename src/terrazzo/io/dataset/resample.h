// Resamples a photograph, its mask and its depth map. Colour is RGBA with straight alpha, and is weighted by alpha.
#pragma once

#include "terrazzo/core/image.h"
#include "terrazzo/core/maths.h"
#include "terrazzo/io/photo.h"

namespace terrazzo {

// Each pixel is the mean of the area that it covers.
ByteImage resizedColor(ByteImage color, int width, int height);

// A pixel is 0 if it covers any 0.
ByteImage resizedMask(const ByteImage& mask, int width, int height);

// Each pixel takes the value under its centre, since a mean across an edge would lie on neither surface.
FloatImage resizedDepth(const FloatImage& depth, int width, int height);

// Resizes the colour, and the mask and depth map if there are any, to the camera's size.
void resizePhoto(Photo& photo, const Camera& camera);

// Samples bilinearly. The top-left pixel's centre is (0.5, 0.5).
void sampleColor(const ByteImage& color, const Vec2d& at, uint8_t* rgba);

}  // namespace terrazzo
