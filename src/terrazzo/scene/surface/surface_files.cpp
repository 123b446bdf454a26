#include "terrazzo/scene/surface/surface_files.h"
#include "terrazzo/core/warnings.h"
#include "terrazzo/scene/file/run_input.h"

#include "terrazzo/core/error.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/formats/formats.h"
#include "terrazzo/io/support/json.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

bool isDataset(const fs::path& path) {
  std::error_code absent;
  if (fs::is_directory(path, absent)) return !isRunFolder(path) && !findCameraFile(path).empty();
  return isSceneFile(path) && readLenientJson(path).contains("frames");
}

Surface surfaceOfDataset(const SurfaceSource& source, const SurfaceOptions& options, std::vector<std::string>& lines) {
  if (!options.cameras.empty() || options.viewpoint) throw Error("is a dataset, which has its own cameras");
  const bool holdsOut = source.holdout.value_or(0) > 0;
  DatasetOptions reading{.progress = options.progress};
  if (holdsOut) reading.holdout = *source.holdout;
  Dataset dataset = loadDataset(source.path, reading);
  addWarnings(source.path, dataset.warnings, lines);
  if (holdsOut) std::erase_if(dataset.views, [](const DatasetView& view) { return view.heldOut; });
  if (dataset.views.empty()) throw Error("has no view that is not held out");
  return makeSurface(dataset.views, options);
}

Surface surfaceOfScene(const SurfaceSource& source, SurfaceOptions& options, std::vector<std::string>& lines) {
  if (source.holdout) throw Error("is not a dataset, so it has no views to hold out");
  const Scene scene = loadScene({&source.path, 1}, options.progress, source.load);
  lines = loadWarnings(scene);
  if (options.cameras.empty() && !options.viewpoint && isRunFolder(source.path)) {
    if (const fs::path file = findCameraFile(source.path); !file.empty()) options.cameras = loadCameras(file);
  }
  return makeSurface(scene.drawList().instances, options);
}

}  // namespace

Surface makeSurface(const SurfaceSource& source, SurfaceOptions options) {
  return namingFile(source.path, [&] {
    std::vector<std::string> lines;
    Surface surface =
        isDataset(source.path) ? surfaceOfDataset(source, options, lines) : surfaceOfScene(source, options, lines);
    addWarnings(source.path, surface.warnings, lines);
    surface.warnings = std::move(lines);
    return surface;
  });
}

void checkMeshFormat(const fs::path& path) {
  namingFile(path, [&] {
    const Format& format = formatToWrite(path);
    if (format.name != "ply" && !format.takesTriangleSplatsAsMeshes)
      throw Error("is of a format that holds no mesh; name a .ply, .glb, .gltf, .obj or .off");
  });
}

Saved saveSurface(const fs::path& path, const Surface& surface, const Vec3d& up) {
  checkMeshFormat(path);
  Instance instance{share(surface.mesh)};
  instance.worldFromModel[3] = Vec4d(surface.origin, 1);
  instance.worldFromModel = Mat4d(uprightFromWorld(up)) * instance.worldFromModel;
  return saveModels(path, {&instance, 1});
}

}  // namespace terrazzo
