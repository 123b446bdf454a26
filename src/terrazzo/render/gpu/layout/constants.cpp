// A change to a definition that the shaders share stops the build here.
#include "terrazzo/render/gpu/layout/constants.h"

#include "terrazzo/model/anchors/decoder.h"
#include "terrazzo/model/sh_texture/texel_taps.h"
#include "terrazzo/render/gpu/layout/pass.h"
#include "terrazzo/render/light/light_probe.h"
#include "terrazzo/render/light/occlusion_volume.h"
#include "terrazzo/render/prepared/mip_chain.h"
#include "terrazzo/render/prepared/packed_binding.h"
#include "terrazzo/render/prepared/view.h"

namespace terrazzo::gpu {

static_assert(shader::kFilterReach == kFilterReach);
static_assert(shader::kHalfRoot3 == kHalfRoot3 && shader::kShDc == static_cast<float>(kShDc));
static_assert(shader::kNudgeX == static_cast<float>(kCoverageNudgeX));
static_assert(shader::kNudgeY == static_cast<float>(kCoverageNudgeY));
static_assert(shader::kShadowLeastAlpha == ShadowMap::kLeastAlpha);
static_assert(shader::kShadowDepthSteps == ShadowMap::kDepthSteps);
static_assert(shader::kShadowNormalOffset == ShadowMap::kNormalOffset);
static_assert(shader::kShadowDepthBias == ShadowMap::kDepthBias);
static_assert(shader::kShadowMostSlope == ShadowMap::kMostSlope);
static_assert(shader::kShadowMostNarrowing == ShadowMap::kMostNarrowing);
static_assert(shader::kShadowSlopeBias == ShadowMap::kSlopeBias);
static_assert(shader::kShadowTexelsPerRadius == static_cast<float>(ShadowMap::kTexelsPerRadius));
static_assert(shader::kOcclusionNormalOffset == OcclusionVolume::kNormalOffset);
static_assert(shader::kShadowLeastSide == ShadowMap::kLeastSide && kShadowLevels == ShadowMap::kMaxLevels);
static_assert(kProbeLevels == LightProbe::kLevels && kProbeCoefficients == LightProbe::kCoefficients);
static_assert(shader::kWholeBindingWeight == PackedBinding::kWholeWeight);
static_assert(shader::kEwaFrom == kEwaFrom && shader::kEwaPixelVariance == kEwaPixelVariance);
static_assert(shader::kEwaTexelVariance == kEwaTexelVariance && shader::kEwaRimWeight == kEwaRimWeight);
static_assert(shader::kEwaTexelsPerStep == kEwaTexelsPerStep && shader::kEwaReach == kEwaReach);
static_assert(shader::kDecoderWidth == decoder::kWidth && shader::kAnchorOffsets == Anchors::kOffsets);
static_assert(shader::kFinestAnchorLevel == Anchors::kFinestLevel && shader::kLargestLogit == decoder::kLargestLogit);

static_assert(sizeof(Draw) % 16 == 0 && sizeof(SplatDraw) % 16 == 0 && sizeof(MeshDraw) % 16 == 0);
static_assert(kGroupSize == kLanes && kMipOffsets == MipChain::kMaxLevels);
static_assert(Wrap{kWrapRepeat} == Wrap::Repeat && Wrap{kWrapMirror} == Wrap::Mirror);
static_assert(Shading{kShadingLit} == Shading::Lit && Shading{kShadingStored} == Shading::Stored);
static_assert(AlphaMode{kAlphaOpaque} == AlphaMode::Opaque && AlphaMode{kAlphaMask} == AlphaMode::Mask);
static_assert(Projection{kPinhole} == Projection::Pinhole && Projection{kOrthographic} == Projection::Orthographic);
static_assert(Projection{kFisheye} == Projection::Fisheye);
static_assert(Projection{kEquirectangular} == Projection::Equirectangular);

}  // namespace terrazzo::gpu
