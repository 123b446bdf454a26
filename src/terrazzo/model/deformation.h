// A change of shape that an instance gives its model, while the model itself stays as it is.
#pragma once

#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

// It never changes once it is shared. ProxyPose, in deform/transfer.h, is one.
class Deformation {
 public:
  virtual ~Deformation() = default;

  // The one model that it is for.
  virtual const SharedModel& atRest() const = 0;

  virtual SharedModel deformed() const = 0;

  // Where the centres of the splats, or the vertices or points, are then. Of more than `most`, an even sample.
  virtual std::vector<Vec3> centers(size_t most) const = 0;
};

// Throws Error if the instance has a deformation that is for another model.
void validateDeformation(const Instance& instance);

// The instance with no deformation, and a model that shows what the deformation did.
Instance withDeformationBaked(Instance instance);

}  // namespace terrazzo
