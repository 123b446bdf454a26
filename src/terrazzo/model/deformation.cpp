#include "terrazzo/model/deformation.h"

#include <utility>

#include "terrazzo/core/error.h"

namespace terrazzo {

void validateDeformation(const Instance& instance) {
  if (instance.deformation && instance.deformation->atRest() != instance.model) {
    throw Error("an instance's deformation was made for another model");
  }
}

Instance withDeformationBaked(Instance instance) {
  validateDeformation(instance);
  if (instance.deformation) instance.model = std::exchange(instance.deformation, nullptr)->deformed();
  return instance;
}

}  // namespace terrazzo
