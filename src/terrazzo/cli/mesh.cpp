#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/cli/views.h"
#include "terrazzo/core/platform/platform.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/io/formats/formats.h"
#include "terrazzo/scene/surface/surface_files.h"

namespace terrazzo::cli {
namespace {

struct MeshOptions {
  SurfaceSource source;
  LoadOptions load;
  std::optional<std::filesystem::path> cameras;
  std::filesystem::path output;
  std::optional<Vec3d> up;
  bool upright = false;
  SurfaceOptions surface;
  DeviceOptions device;
};

void addOptions(CLI::App& app, MeshOptions& options) {
  constexpr int kMaxFaces = 1'000'000'000;
  SurfaceOptions& surface = options.surface;
  app.description("Make a coloured surface from a model, an RGB-D dataset or a point cloud");
  addValue(app, "INPUT", "", options.source.path, parsePath, "A model, a scene, a run, or a dataset with depth maps")
      ->required();
  addValue(app, "-o,--output", "MESH", options.output, parsePath, "A .ply, .glb, .gltf, .obj or .off")->required();
  addValue(app, "--faces", "N", surface.faces, countBetween(1, kMaxFaces), "Simplify to this many triangles");
  addValue(app, "--voxel", "SIZE", surface.voxel, parsePositive,
           "The voxel size, in scene units. Default: chosen from the area and the detail");
  addValue(app, "--min-piece", "F", surface.minPiece, parseFraction,
           "Drop pieces with less than this share of the largest one's faces. Default: 0.01");
  CLI::Option* fill = app.add_flag("--fill-holes", surface.fillHoles, "Close holes, such as an unseen underside");
  addValue(app, "--max-hole", "SIZE", surface.maxHole, parsePositive,
           "Leave holes open that are wider than this, in scene units")
      ->needs(fill);
  addValue(app, "--texture", "SIZE", surface.texture,
           countBetween(SurfaceOptions::kMinTexture, SurfaceOptions::kMaxTexture),
           "Bake the colour into a texture of this many texels per side; try 2048");
  CLI::Option* cameras = addValue(app, "--cameras", "CAMERAS", options.cameras, parsePath,
                                  "Fuse only what these cameras see. Default: a run's own, or automatic ones");
  addValue(app, "--viewpoint", "PLACE", surface.viewpoint, parseViewpoint,
           "Place automatic cameras only outside or only inside. Default: both, if the model has rooms")
      ->excludes(cameras);
  CLI::Option* upright = addUprightOptions(app, options.upright, options.source.metersPerUnit);
  addValue(app, "--up", "AXIS", options.up, parseDirection,
           "Rotate this direction of the input to +Y. Default: no rotation")
      ->excludes(upright);
  addValue(app, "--holdout", "N", options.source.holdout, parseHoldout,
           "Leave out every Nth view of a dataset. Default: none");
  app.footer(R"(Examples:
  terrazzo mesh toy.ply -o proxy.ply --faces 5000
  terrazzo mesh runs/toy --upright --fill-holes --faces 5000 --texture 2048 -o toy.glb
  terrazzo mesh runs/garden -o garden.ply
  terrazzo mesh flat.sog --viewpoint inside -o walls.ply --faces 50000
  terrazzo mesh kitchen/transforms.json -o kitchen.ply --voxel 0.005)");
}

// `convert` turns a glTF so that +Y is up, while a mesh keeps its input's frame, as a proxy or an occluder must.
void orient(SourcedSurface& made, const MeshOptions& options, Console& console) {
  if (options.upright) return standUpright(made);
  if (options.up) return moveSurface(made.surface, Mat4d(uprightFromWorld(*options.up)));
  if (!made.up || formatToWrite(options.output).up != Up::DeclaredY) return;
  const Vec3d up = glm::normalize(*made.up);
  if (glm::distance(up, Vec3d(0, 1, 0)) < 1e-6) return;
  console.warn(options.output,
               {fmt::format("is in the input's frame, so it is {} in other programs and beside a glTF from convert; "
                            "give --upright to both commands, or --up y to keep this frame",
                            up.y < -0.9 ? "upside down" : "tilted")});
}

std::string holesLine(const Surface& surface) {
  return fmt::format(
      "; filled {}, and {}", counted(surface.filledHoles, "hole"),
      surface.openBorders == 0 ? "it is watertight" : "left " + counted(surface.openBorders, "open border"));
}

void runMesh(const MeshOptions& options, Console& console) {
  Stopwatch stopwatch;
  SurfaceOptions making = options.surface;
  making.device = readDevice(options.device, console);
  checkMeshFormat(options.output, making);
  making.progress = console.progress();
  if (options.cameras) making.cameras = readCameras(*options.cameras, options.load.context, console);
  warnOfUnusedScene({&options.source.path, 1}, options.upright, console);
  SurfaceSource source = options.source;
  source.load = options.load;
  SourcedSurface made = makeSurface(source, making);
  namingFile(options.output, [&] { orient(made, options, console); });
  const Surface& surface = made.surface;
  console.warn(surface.warnings);
  const Saved saved = saveSurface(options.output, surface);
  console.warn(options.output, saved.warnings);

  const Report files = fileList(saved.files);
  std::string line = fmt::format("Wrote {}: {} from {}, with voxels of {:.3g}", options.output.string(),
                                 counted(surface.mesh.size(), "face"), counted(surface.views, "view"), surface.voxel);
  if (surface.droppedPieces > 0) line += "; dropped " + counted(surface.droppedPieces, "small piece");
  if (making.fillHoles) line += holesLine(surface);
  const std::shared_ptr<const ByteImage>& texture = surface.mesh.material.baseColorTexture.image;
  if (texture) line += fmt::format("; baked a texture of {0} x {0}", texture->width);
  const Report report = {{"files", files},
                         {"faces", surface.mesh.size()},
                         {"vertices", surface.mesh.positions.size()},
                         {"voxel", surface.voxel},
                         {"views", surface.views},
                         {"dropped_pieces", surface.droppedPieces},
                         {"filled_holes", surface.filledHoles},
                         {"open_borders", making.fillHoles ? Report(surface.openBorders) : Report()},
                         {"texture", texture ? Report(texture->width) : Report()},
                         {"seconds", stopwatch.lap() / 1000},
                         {"peak_resident_bytes", platform::peakResidentBytes()}};
  console.confirm(withDevice(report, surface.device), line);
}

}  // namespace

Job declareMesh(CLI::App& app) { return declare(app, addOptions, runMesh); }

}  // namespace terrazzo::cli
