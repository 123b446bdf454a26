// Initializes the backdrop, an opaque shell far behind the scene. Without it, a sky or a blank wall is learned as
// floaters around the subject.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/train/init/thumbnail.h"
#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

inline constexpr double kBackdropDistance = 25;  // times the scene's scale

// Returns at most `most` initial points at `distance` from `center`, and relative to it. They cover the directions that
// opaque photographs see or nearly see.
std::vector<InitialPoint> backdropPoints(std::span<const Thumbnail> thumbnails, std::span<const DatasetPoint> points,
                                         const Vec3d& center, double distance, size_t most);

}  // namespace terrazzo::train
