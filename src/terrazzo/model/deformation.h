// A change of shape that an instance gives its model, while the model itself stays as it is.
#pragma once

#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

// A deformation is immutable once it is shared. ProxyPose, in deform/transfer.h, implements this interface.
class Deformation {
 public:
  virtual ~Deformation() = default;

  // The undeformed model. The deformation applies to no other.
  virtual const SharedModel& atRest() const = 0;

  virtual SharedModel deformed() const = 0;

  // The deformed positions of the splats' centres, vertices or points. If there are more than `most`, they are sampled
  // evenly.
  virtual std::vector<Vec3> centers(size_t most) const = 0;
};

// Throws Error if the instance has a deformation that is for another model.
void validateDeformation(const Instance& instance);

// Returns the instance with its deformation applied to its model, and then cleared.
Instance withDeformationBaked(Instance instance);

}  // namespace terrazzo
