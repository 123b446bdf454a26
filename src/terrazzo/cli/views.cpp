#include "terrazzo/cli/views.h"

#include "terrazzo/io/camera_file.h"
#include "terrazzo/scene/orbit.h"

namespace terrazzo::cli {
namespace {

std::vector<Camera> automaticCameras(const Scene& scene, const ViewOptions& options) {
  Orbit orbit{.views = options.orbit, .up = options.up.value_or(scene.upDirection())};
  if (options.size) {
    orbit.width = options.size->x;
    orbit.height = options.size->y;
  }
  return orbitCameras(scene.drawList().instances, orbit);
}

}  // namespace

Views::Views(ViewOptions options, Console& console) : options_(std::move(options)) {
  if (!options_.cameras) return;
  std::vector<std::string> warnings;
  fromFile_ = loadCameras(*options_.cameras, &warnings);
  console.warn(*options_.cameras, warnings);
}

std::vector<Camera> Views::cameras(const Scene& scene) const {
  std::vector<Camera> cameras = options_.cameras ? fromFile_ : automaticCameras(scene, options_);
  for (Camera& camera : cameras) {
    if (options_.size) camera = camera.resized(options_.size->x, options_.size->y);
    if (options_.nearPlane) camera.nearPlane = options_.nearPlane;
  }
  return cameras;
}

}  // namespace terrazzo::cli
