#include <fmt/format.h>

#include "calls.h"
#include "scene.h"
#include "terrazzo/scene/surface/surface_files.h"

namespace terrazzo::python {
namespace {

ModelOf<Mesh> meshOfSource(const Source& source, const std::optional<std::vector<Camera>>& cameras,
                           std::optional<int64_t> faces, std::optional<double> voxel,
                           const std::optional<std::string>& viewpoint, double minPiece, bool fillHoles,
                           std::optional<double> maxHole, std::optional<int> texture, bool upright,
                           std::optional<double> metersPerUnit, const ProgressCallback& progress,
                           const std::string& backend, std::optional<int> gpu) {
  if (faces && *faces < 4) throw nb::value_error("faces must be at least 4");
  if (voxel && !(*voxel > 0 && *voxel < kInfinity)) throw nb::value_error("voxel must be positive and finite");
  if (!(minPiece >= 0 && minPiece <= 1)) throw nb::value_error("min_piece must be from 0 to 1");
  if (maxHole && !(fillHoles && *maxHole > 0)) throw nb::value_error("max_hole must be positive, and needs fill_holes");
  if (texture && (*texture < SurfaceOptions::kMinTexture || *texture > SurfaceOptions::kMaxTexture)) {
    throw nb::value_error(
        fmt::format("texture must be from {} to {}", SurfaceOptions::kMinTexture, SurfaceOptions::kMaxTexture).c_str());
  }
  if (metersPerUnit && !(upright && std::isnormal(*metersPerUnit) && *metersPerUnit > 0))
    throw nb::value_error("meters_per_unit must be positive and finite, and needs upright");
  DeviceRequest request(backend, gpu);
  SurfaceOptions options{.cameras = cameras.value_or(std::vector<Camera>()),
                         .faces = faces,
                         .voxel = voxel,
                         .minPiece = minPiece,
                         .progress = listenerFor(progress),
                         .device = request.choice(),
                         .fillHoles = fillHoles,
                         .maxHole = maxHole.value_or(kInfinity),
                         .texture = texture};
  if (viewpoint) options.viewpoint = static_cast<Viewpoint>(choiceOf(*viewpoint, "viewpoint", {"outside", "inside"}));
  const auto* path = std::get_if<std::filesystem::path>(&source);
  const std::shared_ptr<const Scene> scene = path != nullptr ? nullptr : sceneOf(source);
  Surface surface = released([&] {
    SourcedSurface made = scene ? makeSurface(*scene, metersPerUnit, options)
                                : makeSurface(SurfaceSource{.path = *path, .metersPerUnit = metersPerUnit}, options);
    if (upright) standUpright(made);
    return std::move(made.surface);
  });
  if (const Vec3d origin = surface.origin; origin != Vec3d(0)) {
    surface.warnings.push_back(
        fmt::format("the mesh is too far from the origin for floats, so its positions are relative to ({}, {}, {})",
                    origin.x, origin.y, origin.z));
  }
  request.raiseWarnings();
  warn(surface.warnings);
  return {{share(std::move(surface.mesh))}};
}

}  // namespace

void bindSurface(nb::module_& module) {
  module.def("make_mesh", meshOfSource, "source"_a, nb::kw_only(), "cameras"_a = nb::none(), "faces"_a = nb::none(),
             "voxel"_a = nb::none(), "viewpoint"_a = nb::none(), "min_piece"_a = SurfaceOptions().minPiece,
             "fill_holes"_a = false, "max_hole"_a = nb::none(), "texture"_a = nb::none(), "upright"_a = false,
             "meters_per_unit"_a = nb::none(), "progress"_a = nb::none(), "backend"_a = "cpu", "gpu"_a = nb::none(),
             "Makes a coloured mesh from a scene, a model, or any file or folder that `terrazzo mesh` takes.");
}

}  // namespace terrazzo::python
