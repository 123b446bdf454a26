// The distortion and normal losses of "2D Gaussian Splatting for Geometrically Accurate Radiance Fields", which pull
// the splats of each pixel onto one surface.
#pragma once

#include "terrazzo/render/frame.h"
#include "terrazzo/train/methods/step.h"

namespace terrazzo::train {

// Returns the mean over the image of both losses. With w the blending weights of a pixel, the distortion loss is the
// sum over its pairs of fragments of w w' ((z - z') / depth)^2. The normal loss is the sum of w (1 - n . N), with N the
// normal of the depth layer. Fills FrameGradient::surface, for which the coverage and the depth layer count as
// constants. `mask` may be empty.
double surfaceLoss(const Frame& frame, const Camera& camera, const ByteImage& mask, const LossWeights& weights,
                   FloatImage& gradient);

// Does the same for row y, and returns its share. `scales` are the weights of one pixel's two losses.
float surfaceLossOfRow(const Frame& frame, const Camera& camera, const ByteImage& mask, Vec2 scales, int y,
                       FloatImage& gradient);

}  // namespace terrazzo::train
