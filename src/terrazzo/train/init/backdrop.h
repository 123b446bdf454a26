// Initializes the backdrop, an opaque shell far behind the scene that holds the far field.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/train/init/thumbnail.h"
#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

inline constexpr double kBackdropDistance = 25;  // times the scene's scale

// Returns at most `most` initial points at `distance` from `center`, and relative to it.
std::vector<InitialPoint> backdropPoints(std::span<const Thumbnail> thumbnails, const FarField& farField,
                                         const Vec3d& center, double distance, size_t most);

}  // namespace terrazzo::train
