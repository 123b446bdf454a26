#pragma once

#include "terrazzo/scene/evaluate/walk.h"

namespace terrazzo {

// Stores each object's automatic id as its explicit id, so that changing the tree or another id does not change it.
inline void keepIds(std::vector<SceneObject>& objects) {
  uint32_t next = firstFreeId(objects);
  forEachObject(objects, [&](SceneObject& object) {
    if (const uint32_t count = idCount(object); object.id == 0 && count > 0) {
      object.id = next;
      next += count;
    }
  });
}

}  // namespace terrazzo
