// Loads or makes the rough meshes that stand for objects: their surfaces and their occluders.
#pragma once

#include <map>

#include "terrazzo/core/progress.h"
#include "terrazzo/io/load_options.h"
#include "terrazzo/scene/scene_object.h"
#include "terrazzo/scene/surface.h"

namespace terrazzo {

// Objects with the same model and the same settings share what it makes.
class StandIns {
 public:
  StandIns(const ProgressListener& listener, const LoadOptions& options) : listener_(listener), options_(options) {}

  // Gives an object whose model is loaded the surface and the automatic occluder that it asks for. Throws FileError.
  void addTo(SceneObject& object) {
    loadSurface(object);
    makeOccluder(object);
  }

 private:
  void loadSurface(SceneObject& object);
  void makeOccluder(SceneObject& object);
  const Surface& meshOf(const SceneObject& object);

  const ProgressListener& listener_;
  const LoadOptions& options_;
  std::map<const Asset*, Surface> meshes_;
  std::map<const Asset*, std::shared_ptr<const Occluder>> occluders_;
  std::map<std::tuple<const Asset*, std::filesystem::path, std::optional<double>>, std::shared_ptr<const LoadedSurface>>
      surfaces_;
};

}  // namespace terrazzo
