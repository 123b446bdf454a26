// Makes a light occluder from a capture's surface, without the faces that would hide something that shows.
#pragma once

#include <span>

#include "terrazzo/core/progress.h"
#include "terrazzo/render/draw_list.h"
#include "terrazzo/scene/surface.h"

namespace terrazzo::surface {

// `surface` is that of the instances.
std::shared_ptr<const Occluder> makeOccluder(const Surface& surface, std::span<const Instance> instances,
                                             const ProgressListener& listener);

}  // namespace terrazzo::surface
