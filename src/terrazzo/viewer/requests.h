// Reads the views and the queries for splats that the page sends.
#pragma once

#include <functional>

#include "terrazzo/scene/clean/splat_selection.h"
#include "terrazzo/viewer/route.h"

namespace terrazzo::viewer {

bool isAsked(const JsonField& request, std::string_view key);

// Reads the two sides of a picture, or the two coordinates of a pixel.
glm::ivec2 readPixels(const JsonField& field, int lowest);

// The view is the index of one of the scene's cameras, or a pose with a `fov` or a `span`, which mean what they would
// on a camera in a scene file.
Camera readView(const Scene& scene, const JsonField& request, double time);

// `medianDepthOf` draws the scene, and is called only if the query leaves out what is hidden.
SplatQuery readSplatQuery(const Scene& scene, const JsonField& request,
                          const std::function<FloatImage(const Camera&, double time)>& medianDepthOf);

}  // namespace terrazzo::viewer
