// The constants of the losses and optimizers, which every back end shares. This file is both C++ and GLSL.
#ifndef TERRAZZO_TRAIN_CONSTANTS_H
#define TERRAZZO_TRAIN_CONSTANTS_H

#ifdef __cplusplus
#define TERRAZZO_CONSTANT inline constexpr
namespace terrazzo::train {
#else
#define TERRAZZO_CONSTANT const
#endif

TERRAZZO_CONSTANT float kSsimShare = 0.2F;  // of the photometric loss; the rest is L1
TERRAZZO_CONSTANT int kWindowRadius = 5;    // of SSIM
TERRAZZO_CONSTANT float kTwiceC1 = 2 * 0.01F * 0.01F;
TERRAZZO_CONSTANT float kTwiceC2 = 2 * 0.03F * 0.03F;

// The values that FarField::mark() gives a photograph's mask. As in any mask, 0 is ignored.
TERRAZZO_CONSTANT int kMaskFar = 1;       // only the backdrop shows here
TERRAZZO_CONSTANT int kMaskMaybeFar = 2;  // it has the backdrop's colour, or lies beside a pixel that has
TERRAZZO_CONSTANT int kMaskNear = 255;

TERRAZZO_CONSTANT float kCoverageSlack = 0.01F;  // an alpha this close to its target has no coverage loss
TERRAZZO_CONSTANT float kClearingShare = 0.25F;  // the weight of a far pixel in that loss, as it may be mistaken

TERRAZZO_CONSTANT float kEstimatedDepthSlack = 0.015F;  // in log depth; stereo is no more exact

// This limits the depth's variance over its square. Beyond it a backdrop shows through, and its distortion loss would
// outweigh the photograph's.
TERRAZZO_CONSTANT float kMostSpread = 0.05F;

TERRAZZO_CONSTANT float kFreeSpaceWeight = 40;
TERRAZZO_CONSTANT float kFogDepth = 0.95F;  // of the free depth; a pixel that is nearer is fogged
TERRAZZO_CONSTANT int kFogPart = 4;         // a view has fog if over one known pixel in this many is fogged

TERRAZZO_CONSTANT int kPatchSide = 8;            // in pixels, of the patches in which residuals are summed
TERRAZZO_CONSTANT float kTimesTheMeanError = 3;  // a patch with more is reported

// The share of a new gradient in Adam's first and second moments.
TERRAZZO_CONSTANT float kMeanRate = 0.1F;
TERRAZZO_CONSTANT float kSquareRate = 0.005F;

TERRAZZO_CONSTANT float kMaxLogAspect = 9;        // of a splat; it keeps products of scales within a float
TERRAZZO_CONSTANT float kLeastScoredSize = 0.1F;  // in pixels; a densification score is divided by the splat's size
TERRAZZO_CONSTANT float kSightMemory = 0.99F;     // of an anchor's mean view direction, from one view to the next

TERRAZZO_CONSTANT float kCoverageKept = 0.9F;  // of a texel's usual coverage, from one view to the next
TERRAZZO_CONSTANT float kLargestTexelValue = 1000;

#ifdef __cplusplus
}  // namespace terrazzo::train
#endif

#endif
