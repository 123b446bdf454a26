// What the fast back ends share of a pass that has a backward pass.
#pragma once

#include "terrazzo/render/backend/pass.h"
#include "terrazzo/render/draw_list.h"

namespace terrazzo {

// Throws Error for any camera but a valid pinhole without distortion.
void requireDifferentiable(const Camera& camera);

// Returns a pass that points into `list`, and has no shadows. Throws as requireDifferentiable() does.
Pass differentiablePass(const DrawList& list, const Camera& camera, float maxSplatAlpha = kMaxSplatAlpha);

// Returns the material of the opaque mesh that triangle splats are drawn as, once training has made them solid.
inline Material solidTriangleMaterial() { return {.shading = Shading::Stored, .twoSided = true}; }

}  // namespace terrazzo
