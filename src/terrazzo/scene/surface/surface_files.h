// Extracts a surface from a file or a folder, and saves it as a mesh file.
#pragma once

#include <filesystem>

#include "terrazzo/io/asset_file.h"
#include "terrazzo/scene/scene.h"
#include "terrazzo/scene/surface.h"

namespace terrazzo {

struct SurfaceSource {
  std::filesystem::path path;  // a model, a scene file, a run's folder or a dataset
  LoadOptions load;
  std::optional<int> holdout;           // of a dataset, as in DatasetOptions; if absent, every view is taken
  std::optional<double> metersPerUnit;  // in place of the scene's own
};

// A surface in the frame of its source, and how that source stands.
struct SourcedSurface {
  Surface surface;
  std::optional<Vec3d> up;     // absent for a dataset whose cameras agree on none
  Mat4d uprightFromSource{1};  // as uprightFromScene() gives it
};

// A training run is rendered from its own cameras, unless the options have cameras or a viewpoint. The warnings name
// their files. Throws FileError.
SourcedSurface makeSurface(const SurfaceSource& source, SurfaceOptions options);

// The same for a scene as it is at time 0. Throws Error.
SourcedSurface makeSurface(const Scene& scene, std::optional<double> metersPerUnit, const SurfaceOptions& options);

// Moves the surface to another frame. Throws Error if floats cannot hold it there.
void moveSurface(Surface& surface, const Mat4d& newFromOld);

// Moves the surface by `uprightFromSource`, and warns if it has no up to go by.
void standUpright(SourcedSurface& made);

// Throws FileError unless `path` names a format that is written, and that holds the mesh of these options.
void checkMeshFormat(const std::filesystem::path& path, const SurfaceOptions& options = {});

// The mesh keeps its frame in every format. Throws FileError.
Saved saveSurface(const std::filesystem::path& path, const Surface& surface);

}  // namespace terrazzo
