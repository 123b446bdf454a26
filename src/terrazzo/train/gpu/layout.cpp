// A change to a definition that the shaders of training share stops the build here.
#include "terrazzo/train/gpu/layout.h"

#include "terrazzo/train/methods/anchors/scaffold.h"
#include "terrazzo/train/methods/gaussians/columns.h"
#include "terrazzo/train/methods/step.h"
#include "terrazzo/train/methods/triangles/columns.h"

namespace terrazzo::train {

static_assert(gpu::kPositionColumn == splat::kPosition && gpu::kLogScaleColumn == splat::kLogScale);
static_assert(gpu::kRotationColumn == splat::kRotation && gpu::kLogitColumn == splat::kLogit);
static_assert(gpu::kPositionMoment == splat::kPositionStep && gpu::kScaleMoment == splat::kScaleStep);
static_assert(gpu::kRotationMoment == splat::kRotationStep && gpu::kOpacityMoment == splat::kOpacityStep);
static_assert(gpu::kColorMoment == splat::kColorStep);
static_assert(gpu::kMeanColumns == splat::kMeans && gpu::kSquareColumns == splat::kSquares);
static_assert(gpu::kMeanWeightColumn == splat::kMeanWeight && gpu::kSquareWeightColumn == splat::kSquareWeight);
static_assert(gpu::kScoreColumn == splat::kScore && gpu::kLargestAreaColumn == splat::kLargestArea);
static_assert(gpu::kBackdropColumn == splat::kBackdrop && gpu::kGaussianShColumn == gaussian::kSh);
static_assert(gpu::kPhaseColumn == triangle::kPhase && gpu::kPhaseMeanColumn == triangle::kPhaseMean);
static_assert(gpu::kPhaseSquareColumn == triangle::kPhaseSquare && gpu::kPeakWeightColumn == triangle::kPeakWeight);
static_assert(gpu::kSeenByColumn == triangle::kSeenBy && gpu::kTriangleShColumn == triangle::kSh);
static_assert(gpu::kSeenBySeveral == triangle::kSeveralViews);

static_assert(Floaters{gpu::kNoFloaters} == Floaters::None && Floaters{gpu::kFog} == Floaters::Fog);

static_assert(gpu::kMostAnchorSplats == Anchors::kMostSplatsEach &&
              sizeof(gpu::AnchorHistory) == sizeof(anchor::History));
static_assert(offsetof(gpu::AnchorHistory, distance) == offsetof(anchor::History, distance));
static_assert(offsetof(gpu::AnchorHistory, largestArea) == offsetof(anchor::History, largestArea));
static_assert(gpu::kLongestAnchorRow >= Anchors::kOffsets + 3 * Anchors::kMostSplatsEach);
static_assert(sizeof(gpu::AnchorSlot) == 6 * sizeof(float) && offsetof(gpu::AnchorSlot, reach) == 3 * sizeof(float));

}  // namespace terrazzo::train
