// Makes a light probe from a panorama, or from the captures around a place.
#pragma once

#include <span>

#include "terrazzo/render/backend/rasterizer.h"
#include "terrazzo/render/light/light_probe.h"

namespace terrazzo {

// The panorama is as EnvironmentLight describes it.
LightProbe probeOfPanorama(const FloatImage& panorama);

// `captures` carry their own light, and `background` is sRGB-encoded.
LightProbe probeAmong(std::span<const Instance> captures, const Vec3& background, const Vec3d& position,
                      const Mat3d& worldFromProbe, Rasterizer& rasterizer);

}  // namespace terrazzo
