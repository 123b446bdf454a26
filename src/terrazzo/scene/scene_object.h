// One node of a scene's tree.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "terrazzo/model/asset.h"
#include "terrazzo/scene/animation.h"
#include "terrazzo/scene/deform.h"
#include "terrazzo/scene/flipbook_options.h"
#include "terrazzo/scene/placement.h"
#include "terrazzo/scene/scene_camera.h"
#include "terrazzo/scene/scene_light.h"

namespace terrazzo {

class Deformer;
class Flipbook;
class LoadedSurface;
struct Occluder;
struct Scene;
struct SplatSubset;
struct StreamedModel;

// A rough mesh that an object's splats count as lying on, against meshes and in the depth layers.
struct ObjectSurface {
  std::filesystem::path file;  // in the object's frame; if empty, the mesh is made from the object's model
  std::optional<double> band;  // how far from the mesh splats count, in the object's units; if absent, it is measured

  bool operator==(const ObjectSurface&) const = default;
};

// An object's placement, visibility, opacity and style also apply to its descendants.
struct SceneObject {
  std::string name;
  std::filesystem::path file;               // a model or a scene; empty for an object that shows nothing itself
  std::optional<FlipbookOptions> flipbook;  // makes `file` the pattern of numbered files
  std::filesystem::path occluder;           // a mesh that stands in for it in occlusion culling
  std::optional<double> occluderMargin;     // in the object's units

  // What `file` holds, once it is loaded. Objects that share these are instances.
  std::shared_ptr<const Asset> asset;  // of a flip-book, the first frame
  std::shared_ptr<const Flipbook> frames;
  std::shared_ptr<const StreamedModel> streamed;  // `asset` is then its coarsest level
  std::shared_ptr<const Scene> included;
  std::shared_ptr<const Occluder> loadedOccluder;  // see loadOccluder()

  uint32_t id = 0;  // 0 takes the next one that is free; the objects of an included scene count on from it
  Placement placement;
  bool visible = true;
  float opacity = 1;
  Style style;  // here its cut-outs are in the object's frame
  std::optional<SceneCamera> camera;
  std::optional<SceneLight> light;
  ObjectKeyframes keyframes;
  Playback playback;  // with `deform`, of its proxy

  std::optional<Deform> deform;
  std::shared_ptr<const Deformer> deformer;  // once it is loaded; see loadDeformer()
  std::vector<SceneObject> children;

  bool makesOccluder = false;  // from its own model, in place of the file `occluder`
  std::optional<ObjectSurface> surface;
  std::shared_ptr<const LoadedSurface> loadedSurface;  // see loadSurface()
  bool drops = false;                                  // rests on what lies below it
  Track<Vec3d> drop;                                   // what that adds to its translation; see dropObjects()

  std::filesystem::path subset;                     // a file that says which of the model's splats the object has
  std::shared_ptr<const SplatSubset> loadedSubset;  // null shows all of `asset`

  bool operator==(const SceneObject&) const = default;
};

// Visits each object, const or not, and then its children. The objects of included scenes are left out.
template <class Objects, class Visit>
void forEachObject(Objects& objects, const Visit& visit) {
  for (auto& object : objects) {
    visit(object);
    forEachObject(object.children, visit);
  }
}

}  // namespace terrazzo
