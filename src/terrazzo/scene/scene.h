// A tree of placed model files. It is plain data: change it freely between frames.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "terrazzo/scene/scene_object.h"
#include "terrazzo/scene/streaming.h"

namespace terrazzo {

// An object at one time, with what it inherits from its parents.
struct ObjectState {
  Mat4d worldFromObject{1};
  float opacity = 1;
  bool visible = true;
  Style style;
  double time = 0;  // the local time of the scene that defines the object
};

class Streamer;
struct StreamedInstance;
struct Scene;

// An object that has an asset.
struct PlacedObject : ObjectState {
  const SceneObject& object;
  uint32_t id;
  const Scene& scene;  // the scene that defines the object
};

struct NamedCamera {
  std::string name;  // of its object; may be empty. In an included scene, after the includer's name and a slash.
  Camera camera;
};

// Times are in seconds. The const functions are thread-safe. No function's cost grows with an object's splat count,
// except for reading a flip-book's frames and posing skins and morph targets. A deformed object's cost grows with its
// proxy.
struct Scene {
  std::vector<SceneObject> objects;
  std::optional<Vec3> background;      // sRGB-encoded; black if absent
  std::vector<SceneLight> lights;      // with none here and none on an object, a studio light moves with the camera
  std::optional<Vec3d> up;             // only automatic cameras use it
  std::optional<Streaming> streaming;  // see loadStreamedScene()
  std::shared_ptr<Streamer> streamer;  // holds what has been read of streamed objects; copies of the scene share it

  // How the scene stands in the real world, with `up`. These change no picture; scene/upright.h bakes them.
  std::optional<Vec3d> floor;  // a point on the ground
  std::optional<Vec3d> north;
  std::optional<double> metersPerUnit;

  // The first object of that name, parents before children, or null. Included scenes are shared, and not searched.
  // The pointer holds until an object is added or removed.
  const SceneObject* find(std::string_view name) const;
  SceneObject* find(std::string_view name);

  // Neither changes the id of any other object. Both throw Error if no object has the name.
  SceneObject& add(SceneObject object, std::optional<std::string_view> parent = std::nullopt);
  SceneObject remove(std::string_view name);

  // Visits the objects that have an asset, hidden ones too, parents before children.
  void forEachPlaced(const std::function<void(const PlacedObject&)>& visit, double time = 0) const;

  // Throws FileError if a flip-book's frame cannot be read.
  DrawList drawList(double time = 0) const;

  // The same, but streamed objects are at the levels that suit the camera, not at their coarsest. Also throws FileError
  // if one of those cannot be read.
  DrawList drawList(double time, const Camera& camera) const;

  // The same, but streamed objects are left out, and appended to `streamed`.
  DrawList drawList(double time, std::vector<StreamedInstance>& streamed) const;

  // How long it takes for everything to play once; 0 if nothing moves.
  double duration() const;

  // Lists the cameras, parents before children. The list has the same members at every time.
  std::vector<NamedCamera> cameras(double time = 0) const;

  // The first camera of that name. Throws Error, with the nearest name, if there is none.
  Camera camera(std::string_view name, double time = 0) const;

  // `up` if it is set. Otherwise the axis that is nearest to the first asset's up, as that asset is placed.
  Vec3d upDirection() const;

  bool operator==(const Scene&) const = default;
};

}  // namespace terrazzo
