// Finds where to stand in an interior, by looking round from the places that cannot be seen from outside.
#pragma once

#include "terrazzo/scene/surface/subject.h"

namespace terrazzo::surface {

// Places from which all the rooms within `bounds` are seen from near by. A captured object is hollow too, so there are
// none unless much of the subject is hollows with flat sides, or `isInterior` says that any hollow is a room.
std::vector<Vec3d> findStations(const Subject& subject, const Box& bounds, std::span<const Camera> outside,
                                bool isInterior, const ProgressListener& listener);

}  // namespace terrazzo::surface
