// Levels, places and scales a scene for export.
#pragma once

#include "terrazzo/scene/scene.h"

namespace terrazzo {

// Returns the map that puts the scene's floor at the origin, its up along +Y and its north along -Z, in meters. What
// the scene does not know is left as it is. `metersPerUnit` takes the place of the scene's own.
Mat4d uprightFromScene(const Scene& scene, std::optional<double> metersPerUnit = {});

// Gives `scene` whichever of the up, floor, north and unit it lacks, from `other`.
void fillLeveling(Scene& scene, const Scene& other);

// Returns the scene under a new parent. Its lights, up, floor, north and unit go along.
Scene placedIn(Scene scene, const Placement& placement);

// Returns the scene placed by uprightFromScene(). Its own lights are rescaled, so that it looks the same.
Scene upright(Scene scene, std::optional<double> metersPerUnit = {});

}  // namespace terrazzo
