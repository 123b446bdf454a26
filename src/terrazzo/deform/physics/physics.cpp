#include "terrazzo/deform/physics/physics.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"

namespace terrazzo {

void Physics::validate() const {
  const auto require = [](const char* name, double value, double lowest, double highest) {
    if (value >= lowest && value <= highest) return;
    throw Error(fmt::format("the {} of physics must be from {:g} to {:g}", name, lowest, highest));
  };
  require("stiffness", stiffnessOrUsual(), kMinStiffness, kMaxStiffness);
  require("bending", bending, 0, 1);
  require("resolution", resolution, 1, kMaxResolution);
  require("damping", damping, 0, kInfinity);
  require("friction", friction, 0, kMaxFriction);
  require("duration", duration, 0, kMaxDuration);
  if (!isFinite(velocity)) throw Error("the velocity of physics must be finite");
}

}  // namespace terrazzo
