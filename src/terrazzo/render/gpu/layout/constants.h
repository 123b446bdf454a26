// Copies of the constants that shaders need from headers that are only C++. constants.cpp checks each against its
// definition. Those of render/prepared/pixel_constants.h and kernel_constants.h need no copy.
#ifndef TERRAZZO_GPU_CONSTANTS_H
#define TERRAZZO_GPU_CONSTANTS_H

#ifdef __cplusplus
#define TERRAZZO_CONSTANT inline constexpr
namespace terrazzo::gpu::shader {
#else
#define TERRAZZO_CONSTANT const
#endif

TERRAZZO_CONSTANT float kFilterReach = 3;
TERRAZZO_CONSTANT float kHalfRoot3 = 0.8660254F;
TERRAZZO_CONSTANT float kShDc = 0.28209479177387814F;
TERRAZZO_CONSTANT float kNudgeX = 1.0471e-6F;
TERRAZZO_CONSTANT float kNudgeY = 0.1373e-6F;

TERRAZZO_CONSTANT float kShadowLeastAlpha = 0.02F;
TERRAZZO_CONSTANT float kShadowDepthSteps = 0xFFFF;
TERRAZZO_CONSTANT float kShadowNormalOffset = 1.5F;
TERRAZZO_CONSTANT float kShadowDepthBias = 0.5F;
TERRAZZO_CONSTANT float kShadowMostSlope = 4;
TERRAZZO_CONSTANT int kShadowMostNarrowing = 2;
TERRAZZO_CONSTANT float kShadowSlopeBias = 0.5F;
TERRAZZO_CONSTANT float kShadowTexelsPerRadius = 0.78F;
TERRAZZO_CONSTANT float kOcclusionNormalOffset = 1;
TERRAZZO_CONSTANT int kShadowLeastSide = 5;
TERRAZZO_CONSTANT float kWholeBindingWeight = 1 << 15;

TERRAZZO_CONSTANT float kEwaFrom = 2;
TERRAZZO_CONSTANT float kEwaPixelVariance = 1.0F / 12;
TERRAZZO_CONSTANT float kEwaTexelVariance = 1.0F / 6;
TERRAZZO_CONSTANT float kEwaRimWeight = 0.13533528F;
TERRAZZO_CONSTANT float kEwaTexelsPerStep = 4;
TERRAZZO_CONSTANT int kEwaReach = 2;

TERRAZZO_CONSTANT int kDecoderWidth = 32;
TERRAZZO_CONSTANT int kAnchorOffsets = 32;
TERRAZZO_CONSTANT int kFinestAnchorLevel = 24;
TERRAZZO_CONSTANT float kLargestLogit = 15;

#ifdef __cplusplus
}  // namespace terrazzo::gpu::shader
#endif

#endif
