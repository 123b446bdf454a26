#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/peak_memory.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/scene/surface_files.h"

namespace terrazzo::cli {

void runMesh(const MeshOptions& options, Console& console) {
  Stopwatch stopwatch;
  checkMeshFormat(options.output);
  SurfaceOptions making = options.surface;
  making.progress = console.progress();
  if (options.cameras) making.cameras = readCameras(*options.cameras, console);
  const Surface surface = makeSurface(SurfaceSource{options.input, options.load, options.holdout}, making);
  console.warn(surface.warnings);
  const Saved saved = saveSurface(options.output, surface);
  console.warn(options.output, saved.warnings);

  Report files = Report::array();
  for (const std::filesystem::path& file : saved.files) files.push_back(file.string());
  std::string line = fmt::format("Wrote {}: {} from {}, with voxels of {:.3g}", options.output.string(),
                                 counted(surface.mesh.size(), "face"), counted(surface.views, "view"), surface.voxel);
  if (surface.droppedPieces > 0) line += "; dropped " + counted(surface.droppedPieces, "small piece");
  console.confirm({{"files", files},
                   {"faces", surface.mesh.size()},
                   {"vertices", surface.mesh.positions.size()},
                   {"voxel", surface.voxel},
                   {"views", surface.views},
                   {"dropped_pieces", surface.droppedPieces},
                   {"seconds", stopwatch.lap() / 1000},
                   {"peak_resident_bytes", peakResidentBytes()}},
                  line);
}

}  // namespace terrazzo::cli
