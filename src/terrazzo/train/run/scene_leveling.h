// Gives a run's scene its up, floor, north and unit. None of them changes what is trained.
#pragma once

#include "terrazzo/io/dataset.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo::train {

// Fills in those that the scene lacks, and returns a phrase that says what was found and how. The model, which lies at
// `origin`, stands in for the dataset's points if those are few.
std::string levelScene(Scene& scene, const Dataset& dataset, const Model& model, const Vec3d& origin);

}  // namespace terrazzo::train
