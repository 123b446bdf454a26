// A tree of placed model files. It is plain data: change it freely between frames.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/model/asset.h"
#include "terrazzo/render/draw_list.h"

namespace terrazzo {

// Where an object stands in its parent.
struct Placement {
  Vec3d translation{0};
  Quatd rotation{1, 0, 0, 0};
  Vec3d scale{1};
  std::optional<Mat4d> matrix;  // any affine map, in place of the three above

  Mat4d parentFromObject() const { return matrix ? *matrix : composeTransform(translation, rotation, scale); }
};

struct SceneObject {
  std::string name;
  std::filesystem::path file;          // empty for an object that only groups its children
  std::shared_ptr<const Asset> asset;  // what `file` holds, once it is loaded
  std::filesystem::path occluder;      // a mesh that stands for the object in culling; nothing reads it yet
  Placement placement;
  float opacity = 1;  // multiplies that of the children too
  std::vector<SceneObject> children;
};

// An object that has an asset, with what it inherits from its parents.
struct PlacedObject {
  const SceneObject& object;
  Mat4d worldFromObject;
  float opacity;
  uint32_t id;  // from 1, parents before children
};

struct NamedCamera {
  std::string name;  // of its object; may be empty
  Camera camera;
};

// Times are in seconds. Any number of threads may call the const functions at once.
struct Scene {
  std::vector<SceneObject> objects;
  std::optional<Vec3> background;    // sRGB-encoded; black if absent
  std::optional<Lighting> lighting;  // see DrawList
  std::optional<Vec3d> up;           // only automatic cameras use it

  // Visits the objects that have an asset, in the order of their ids.
  void forEachPlaced(const std::function<void(const PlacedObject&)>& visit) const;

  // Costs time in proportion to the objects, not to their splats.
  DrawList drawList(double time = 0) const;

  // How long it takes for everything to play once; 0 if nothing moves.
  double duration() const;

  // The same cameras at every time, parents before children.
  std::vector<NamedCamera> cameras(double time = 0) const;

  // The first camera of that name. Throws Error, with the nearest name, if there is none.
  Camera camera(std::string_view name, double time = 0) const;

  // `up` if it is set. Otherwise the axis that is nearest to the first asset's up, as that asset is placed.
  Vec3d upDirection() const;
};

}  // namespace terrazzo
