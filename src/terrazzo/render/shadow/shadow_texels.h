// Packs frames that were drawn from a light into the texels of a shadow map, on the host.
#pragma once

#include "terrazzo/render/frame.h"
#include "terrazzo/render/shadow/shadow_map.h"

namespace terrazzo {

// Adds the alpha and the depth of a frame of meshes to the finest level, as a layer. A level takes two.
void addShadowLayer(const Frame& meshes, ShadowMap& map);

// Fills ShadowMap::underSplats from a frame of the solid meshes, and one that has black splats too.
void addSplatShadows(const Frame& meshes, const Frame& amongSplats, ShadowMap& map);

// Fills each level from the one before.
void reduceShadowLevels(ShadowMap& map);

}  // namespace terrazzo
