// Where an object is in the world, and which object is at a pixel.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo {

// An index among the scene's objects, then one among that object's children, and so on.
using ObjectPath = std::vector<size_t>;

struct Located {
  const SceneObject& object;
  Mat4d worldFromParent;
  Mat4d worldFromObject;
};

// Returns nothing if no object has that path.
std::optional<Located> locate(const Scene& scene, const ObjectPath& path, double time);

// Computes the bounding boxes of objects, and caches one for each asset or subset.
class ObjectBounds {
 public:
  // Returns a box in the object's frame around the outlines of its model at rest and of its descendants. It may be
  // empty.
  Box of(const SceneObject& object, double time);

 private:
  std::map<std::weak_ptr<const void>, Box, std::owner_less<>> known_;
};

struct Picked {
  ObjectPath path;                 // for a part of an included scene, of the object that includes it
  std::optional<Vec3d> point;      // in the world
  std::optional<Vec3d> restPoint;  // of a deformed object: where the proxy's nearest vertex is at rest, in its frame
  Vec3 color{0};                   // of the pixel without the background, sRGB-encoded
};

// Picks the object at which the pixel's accumulated opacity reaches one half, if there is one.
std::optional<Picked> pick(Renderer& renderer, Scene scene, const Camera& camera, double time, glm::ivec2 pixel);

}  // namespace terrazzo
