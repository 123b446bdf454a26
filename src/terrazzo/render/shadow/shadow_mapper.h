// Renders and caches one light's shadow maps, with the frame's own back end.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "terrazzo/render/backend/rasterizer.h"
#include "terrazzo/render/light/drawn_instances.h"
#include "terrazzo/render/shadow/splat_shadows.h"

namespace terrazzo {

class ShadowMapper {
 public:
  // Returns null if there is no mesh to cast or receive a shadow. The result is valid until the next call, which draws
  // it again only if the light or an instance has changed. `side` draws what the host must read, and may be
  // `rasterizer` if that has no queue.
  const LightShadow* shadowFor(std::span<const Instance> instances, const ShadowSource& source, const Camera& camera,
                               SplatShadows& splatShadows, Rasterizer& rasterizer, Rasterizer& side);

 private:
  void draw(std::span<const Instance> instances, const ShadowSource& source, SplatShadows& splatShadows,
            Rasterizer& rasterizer, Rasterizer& side);

  DrawnInstances drawn_;
  std::optional<ShadowSource> source_;  // absent until the maps are complete
  LightShadow shadow_;
  std::vector<Camera> eyes_;
};

}  // namespace terrazzo
