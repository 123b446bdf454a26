// The thresholds and safeguards that the CPU's kernels and the GPU's shaders share, and that `reference` does without.
// This file is both C++ and GLSL.
#ifndef TERRAZZO_KERNEL_CONSTANTS_H
#define TERRAZZO_KERNEL_CONSTANTS_H

#ifdef __cplusplus
#define TERRAZZO_CONSTANT inline constexpr
namespace terrazzo {
#else
#define TERRAZZO_CONSTANT const
#endif

// This keeps a division or a root finite, and is too small to change any other result.
TERRAZZO_CONSTANT float kTiny = 1e-30F;
TERRAZZO_CONSTANT float kHalfLog2E = 0.72134752F;  // exp(-r^2 / 2) = exp2(-kHalfLog2E r^2)

// The constant factors of the SH basis, by degree and order.
TERRAZZO_CONSTANT float kSh1 = 0.48860251F;
TERRAZZO_CONSTANT float kSh20 = 0.31539157F;
TERRAZZO_CONSTANT float kSh21 = 1.09254843F;
TERRAZZO_CONSTANT float kSh22 = 0.54627422F;
TERRAZZO_CONSTANT float kSh30 = 0.37317633F;
TERRAZZO_CONSTANT float kSh31 = 0.45704580F;
TERRAZZO_CONSTANT float kSh32 = 1.44530572F;
TERRAZZO_CONSTANT float kSh33 = 0.59004359F;

TERRAZZO_CONSTANT float kPlacementRounding = 2e-6F;  // a bound on the relative error of a placed or projected point
TERRAZZO_CONSTANT float kPyramidMargin = 1.001F;  // a factor on a depth pyramid's depths, which covers their rounding

// A splat with a larger variance or perimeter on the screen is not drawn, since its terms would overflow.
TERRAZZO_CONSTANT float kMaxVariance = 1e36F;
TERRAZZO_CONSTANT float kLongestPerimeter = 1e15F;

TERRAZZO_CONSTANT float kLeastSlant = 1e-7F;   // keeps a splat's plane finite when it is seen edge-on
TERRAZZO_CONSTANT float kLeastSquare = 1e-8F;  // keeps the gains that widen a triangle splat clear of rounding

// This is the shortest axis of an anchor's splat over its longest. It keeps products of scales within a float.
TERRAZZO_CONSTANT float kThinnestDecoded = 1e-5F;

// Early termination: a block takes no more splats once all its transmittances are under this.
TERRAZZO_CONSTANT float kOpaqueTransmittance = 1.0F / 512;

// The rest serve the backward pass of triangles.
TERRAZZO_CONSTANT float kLeastInset = 1e-4F;             // a sharp window's slope is unbounded at its edge
TERRAZZO_CONSTANT float kDeviationPerRadius = 0.35355F;  // gives a triangle a size that compares with a Gaussian's
TERRAZZO_CONSTANT float kSampleSpacing = 0.5F;           // in pixels, with a pixel's four samples taken as a grid
TERRAZZO_CONSTANT float kLeastFaceAngle = 0.1F;  // bounds the gradient where two solid faces are nearly coplanar

#ifdef __cplusplus
}  // namespace terrazzo
#endif

#endif
