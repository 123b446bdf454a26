// Says which splats of a model count as lying on a surface, and in which of its planes.
#pragma once

#include <memory>
#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

struct SurfaceBinding {
  std::weak_ptr<const Model> model;  // of Gaussians, triangle splats or points
  // For each primitive, in the model's frame: the surface's unit normal, and the distance along it from the centre to
  // the surface. It is all zeros for a primitive outside the band.
  std::vector<Vec4> planes;
};

// Returns whether the instance has a binding that still holds. Deforming or replacing the model ends it.
inline bool liesOnSurface(const Instance& instance) {
  return instance.surface && !instance.deformation && !instance.style.depthAtCenter &&
         instance.surface->model.lock() == instance.model;
}

}  // namespace terrazzo
