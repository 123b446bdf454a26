#include "terrazzo/scene/surface/surface_files.h"
#include "terrazzo/core/warnings.h"
#include "terrazzo/scene/file/run_input.h"

#include "terrazzo/core/error.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/formats/formats.h"
#include "terrazzo/io/support/json.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/model/edit/undrawable.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/scene/output/upright.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

bool isDataset(const fs::path& path) {
  std::error_code absent;
  if (fs::is_directory(path, absent)) return !isRunFolder(path) && !findCameraFile(path).empty();
  return isSceneFile(path) && readLenientJson(path).contains("frames");
}

SourcedSurface surfaceOfDataset(const SurfaceSource& source, const SurfaceOptions& options,
                                std::vector<std::string>& lines) {
  if (!options.cameras.empty() || options.viewpoint) throw Error("is a dataset, which has its own cameras");
  const bool holdsOut = source.holdout.value_or(0) > 0;
  DatasetOptions reading{.progress = options.progress};
  if (holdsOut) reading.holdout = *source.holdout;
  Dataset dataset = loadDataset(source.path, reading);
  addWarnings(source.path, dataset.warnings, lines);
  if (holdsOut) std::erase_if(dataset.views, [](const DatasetView& view) { return view.heldOut; });
  if (dataset.views.empty()) throw Error("has no view that is not held out");
  Scene level;
  level.up = dataset.up;
  return {makeSurface(dataset.views, options), dataset.up, uprightFromScene(level, source.metersPerUnit)};
}

SourcedSurface surfaceOfScene(const SurfaceSource& source, SurfaceOptions& options, std::vector<std::string>& lines) {
  if (source.holdout) throw Error("is not a dataset, so it has no views to hold out");
  const Scene scene = loadScene({&source.path, 1}, options.progress, source.load);
  lines = loadWarnings(scene);
  if (options.cameras.empty() && !options.viewpoint && isRunFolder(source.path)) {
    if (const fs::path file = findCameraFile(source.path); !file.empty()) options.cameras = loadCameras(file);
  }
  return makeSurface(scene, source.metersPerUnit, options);
}

}  // namespace

SourcedSurface makeSurface(const SurfaceSource& source, SurfaceOptions options) {
  return namingFile(source.path, [&] {
    std::vector<std::string> lines;
    SourcedSurface made =
        isDataset(source.path) ? surfaceOfDataset(source, options, lines) : surfaceOfScene(source, options, lines);
    addWarnings(source.path, made.surface.warnings, lines);
    made.surface.warnings = std::move(lines);
    return made;
  });
}

SourcedSurface makeSurface(const Scene& scene, std::optional<double> metersPerUnit, const SurfaceOptions& options) {
  return {makeSurface(scene.drawList().instances, options), scene.upDirection(),
          uprightFromScene(scene, metersPerUnit)};
}

void moveSurface(Surface& surface, const Mat4d& newFromOld) {
  Mat4d newFromMesh = newFromOld * translationBy(surface.origin);
  const Vec3d center = boxAround(surface.mesh.positions, newFromMesh).center();
  surface.origin = isFarOut(center) ? glm::round(center) : Vec3d(0);
  newFromMesh[3] -= Vec4d(surface.origin, 0);
  surface.mesh = transformed(std::move(surface.mesh), newFromMesh);
  if (!isFinite(surface.mesh)) throw Error("a position is too large for a float");
}

void standUpright(SourcedSurface& made) {
  moveSurface(made.surface, made.uprightFromSource);
  if (!made.up) made.surface.warnings.emplace_back("the dataset's cameras agree on no up, so the mesh is not turned");
}

void checkMeshFormat(const fs::path& path, const SurfaceOptions& options) {
  namingFile(path, [&] {
    const Format& format = formatToWrite(path);
    if (format.name != "ply" && !format.takesTriangleSplatsAsMeshes)
      throw Error("is of a format that holds no mesh; name a .ply, .glb, .gltf, .obj or .off");
    if (options.texture && format.takesShTextures != ShTextures::AsAtlases)
      throw Error("is of a format that holds no texture; name a .glb, .gltf, .obj or .ply");
  });
}

Saved saveSurface(const fs::path& path, const Surface& surface) {
  checkMeshFormat(path);
  Instance instance{share(surface.mesh)};
  instance.worldFromModel[3] = Vec4d(surface.origin, 1);
  return saveModels(path, {&instance, 1});
}

}  // namespace terrazzo
