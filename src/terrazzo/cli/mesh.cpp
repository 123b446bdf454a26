#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/cli/views.h"
#include "terrazzo/core/platform/platform.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/scene/surface/surface_files.h"

namespace terrazzo::cli {
namespace {

struct MeshOptions {
  std::filesystem::path input;
  LoadOptions load;
  std::optional<int> holdout;
  std::optional<std::filesystem::path> cameras;
  std::filesystem::path output;
  Vec3d up{0, 1, 0};
  SurfaceOptions surface;
  DeviceOptions device;
};

void addOptions(CLI::App& app, MeshOptions& options) {
  constexpr int kMaxFaces = 1'000'000'000;
  SurfaceOptions& surface = options.surface;
  app.description("Make a coloured surface from a model, an RGB-D dataset or a point cloud");
  addValue(app, "INPUT", "", options.input, parsePath, "A model, a scene, a run, or a dataset with depth maps")
      ->required();
  addValue(app, "-o,--output", "MESH", options.output, parsePath, "A .ply, .glb, .gltf, .obj or .off")->required();
  addValue(app, "--faces", "N", surface.faces, countBetween(1, kMaxFaces), "Simplify to this many triangles");
  addValue(app, "--voxel", "SIZE", surface.voxel, parsePositive, "In scene units. Default: by the area and the detail");
  addValue(app, "--min-piece", "F", surface.minPiece, parseFraction,
           "Drop pieces under this share of the largest. Default: 0.01");
  CLI::Option* cameras = addValue(app, "--cameras", "CAMERAS", options.cameras, parsePath,
                                  "Take only what these see. Default: a run's own, or automatic ones");
  addValue(app, "--viewpoint", "PLACE", surface.viewpoint, parseViewpoint,
           "Automatic cameras only outside, or only inside. Default: both, if it has rooms")
      ->excludes(cameras);
  addValue(app, "--up", "AXIS", options.up, parseDirection, "The input's up, which becomes +Y. Default: no turn");
  addValue(app, "--holdout", "N", options.holdout, parseHoldout,
           "Leave out every Nth view of a dataset. Default: none");
  app.footer(R"(Examples:
  terrazzo mesh toy.ply -o proxy.glb --faces 5000
  terrazzo mesh runs/garden -o garden.ply
  terrazzo mesh flat.sog --viewpoint inside -o walls.glb --faces 50000
  terrazzo mesh kitchen/transforms.json -o kitchen.ply --voxel 0.005)");
}

void runMesh(const MeshOptions& options, Console& console) {
  Stopwatch stopwatch;
  SurfaceOptions making = options.surface;
  making.device = readDevice(options.device, console);
  checkMeshFormat(options.output);
  making.progress = console.progress();
  if (options.cameras) making.cameras = readCameras(*options.cameras, options.load.context, console);
  const Surface surface = makeSurface(SurfaceSource{options.input, options.load, options.holdout}, making);
  console.warn(surface.warnings);
  const Saved saved = saveSurface(options.output, surface, options.up);
  console.warn(options.output, saved.warnings);

  const Report files = fileList(saved.files);
  std::string line = fmt::format("Wrote {}: {} from {}, with voxels of {:.3g}", options.output.string(),
                                 counted(surface.mesh.size(), "face"), counted(surface.views, "view"), surface.voxel);
  if (surface.droppedPieces > 0) line += "; dropped " + counted(surface.droppedPieces, "small piece");
  const Report report = {{"files", files},
                         {"faces", surface.mesh.size()},
                         {"vertices", surface.mesh.positions.size()},
                         {"voxel", surface.voxel},
                         {"views", surface.views},
                         {"dropped_pieces", surface.droppedPieces},
                         {"seconds", stopwatch.lap() / 1000},
                         {"peak_resident_bytes", platform::peakResidentBytes()}};
  console.confirm(withDevice(report, surface.device), line);
}

}  // namespace

Job declareMesh(CLI::App& app) { return declare(app, addOptions, runMesh); }

}  // namespace terrazzo::cli
