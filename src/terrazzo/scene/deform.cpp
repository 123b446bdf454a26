#include "terrazzo/scene/deform.h"

#include <algorithm>

namespace terrazzo {

double Deform::duration() const {
  if (physics) return physics->duration;
  double longest = amount.keys.duration();
  for (const Modifier& modifier : modifiers) longest = std::max(longest, modifier.amount.keys.duration());
  for (const Handle& handle : handles) {
    longest = std::max({longest, handle.translation.keys.duration(), handle.rotation.keys.duration()});
  }
  return longest;
}

}  // namespace terrazzo
