// Chooses the cameras from which a model is drawn, for a smaller one to learn from.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "terrazzo/scene/orbit.h"
#include "terrazzo/train/run/random.h"

namespace terrazzo::train {

// Returns `count` pinholes at and between the given cameras, so that the result also holds beside their path.
std::vector<Camera> camerasAbout(std::span<const Camera> given, size_t count, Random random);

// Returns `count` square pinholes of `side` pixels, around the instances or inside their rooms. Most are above the
// horizon of `up`. Returns none if the instances have no extent.
std::vector<Camera> camerasAround(std::span<const Instance> instances, const Vec3d& up,
                                  std::optional<Viewpoint> viewpoint, size_t count, int side, Random random);

}  // namespace terrazzo::train
