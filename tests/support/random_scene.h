// Seeded scenes that use every feature of the renderer. A seed gives the same scene with any standard library.
#pragma once

#include <cstdint>

#include "terrazzo/core/camera.h"
#include "terrazzo/render/draw_list.h"

namespace terrazzo::test {

// Splats within 1 of the origin on each axis, from far under a pixel to a good part of the picture.
Gaussians randomGaussians(uint32_t seed, size_t count, int shDegree);

// Likewise, from solid to spiky, with some slivers.
TriangleSplats randomTriangleSplats(uint32_t seed, size_t count, int shDegree);

struct RandomScene {
  DrawList list;
  Camera camera;
};

// Both kinds of splat, and meshes, that cut through each other near the origin. With odd seeds the camera is among
// them.
RandomScene randomScene(uint32_t seed);

// The same with anchors, an SH texture, points, deformed models and an occluder too. The occluder is also drawn as an
// opaque mesh, so what it rightly culls cannot show.
RandomScene randomSceneOfEveryKind(uint32_t seed);

}  // namespace terrazzo::test
