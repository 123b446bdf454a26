// Extracts a surface from a file or a folder, and saves it as a mesh file.
#pragma once

#include <filesystem>

#include "terrazzo/io/asset_file.h"
#include "terrazzo/scene/surface.h"

namespace terrazzo {

struct SurfaceSource {
  std::filesystem::path path;  // a model, a scene file, a run's folder or a dataset
  LoadOptions load;
  std::optional<int> holdout;  // of a dataset, as in DatasetOptions; if absent, every view is taken
};

// A training run is rendered from its own cameras, unless the options have cameras or a viewpoint. The warnings name
// their files. Throws FileError.
Surface makeSurface(const SurfaceSource& source, SurfaceOptions options);

// Throws FileError unless `path` names a format of meshes that is written. Writes nothing.
void checkMeshFormat(const std::filesystem::path& path);

// The mesh is rotated so that `up` becomes +Y. By default it stays aligned with its source. Throws FileError.
Saved saveSurface(const std::filesystem::path& path, const Surface& surface, const Vec3d& up = {0, 1, 0});

}  // namespace terrazzo
