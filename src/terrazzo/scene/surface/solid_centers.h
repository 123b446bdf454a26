// Samples points on the surfaces of a capture, to level it by. Faint splats are haze and lie on no surface, so they are
// left out.
#pragma once

#include <vector>

#include "terrazzo/render/draw_list.h"

namespace terrazzo::surface {

// Returns the centres of every `stride`th primitive, in the model's frame.
std::vector<Vec3d> solidCenters(const Model& model, size_t stride);

// Samples about `count` primitives of all the instances together, and returns those that masks and cut-outs keep, in
// the world.
std::vector<Vec3d> solidCenters(std::vector<Instance> instances, size_t count);

}  // namespace terrazzo::surface
