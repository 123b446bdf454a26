// An opaque shell far behind everything. With nothing there, a sky or a blank wall is learned as fog about the subject.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/train/init/thumbnail.h"
#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

inline constexpr double kBackdropDistance = 25;  // times the scene's scale

// At most `most` seeds at `distance` from `center`, and relative to it, in the directions that opaque photographs see
// or nearly see.
std::vector<InitialPoint> backdropPoints(std::span<const Thumbnail> thumbnails, std::span<const DatasetPoint> points,
                                         const Vec3d& center, double distance, size_t most);

}  // namespace terrazzo::train
