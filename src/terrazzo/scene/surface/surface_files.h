// From the file or folder that a user names to a surface, and from that to a mesh file.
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

// A run is seen by its own cameras, unless the options have cameras or a viewpoint. The warnings name their files.
// Throws FileError.
Surface makeSurface(const SurfaceSource& source, SurfaceOptions options);

// Throws FileError unless `path` names a format of meshes that is written. Writes nothing.
void checkMeshFormat(const std::filesystem::path& path);

// No format turns it, so that it goes on agreeing with what it was made from. Throws FileError.
Saved saveSurface(const std::filesystem::path& path, const Surface& surface);

}  // namespace terrazzo
