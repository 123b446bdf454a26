// Converts a scene to a model file, a web page or a scene file.
#pragma once

#include <filesystem>

#include "terrazzo/io/asset_file.h"
#include "terrazzo/model/edit/edit.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo {

struct Conversion {
  Edits edits;
  Placement placement;  // applied after the edits
  double time = 0;      // of the scene, for a model file
  SaveOptions saving;   // its `up` is taken from the scene

  // Levels, places and scales the scene after the edits and before `placement`; see uprightFromScene(). The result's up
  // is then that of the output's format.
  bool upright = false;
  std::optional<double> metersPerUnit;  // with `upright`, in place of the scene's own
};

struct Converted {
  Saved saved;                            // with warnings of what only a scene file can hold
  std::map<std::string, size_t> dropped;  // by reason: on loading, and by the edits
};

// True for any .json file except a SOG's meta.json.
bool namesSceneFile(const std::filesystem::path& output);

// Whether `output` keeps neural anchors. If not, they become Gaussians.
bool keepsAnchors(const std::filesystem::path& output);

// Throws FileError if `output` names no format that can take the conversion, or is a web page whose renderer is not
// installed. Writes nothing.
void checkConversion(const std::filesystem::path& output, const Conversion& conversion);

// Returns how convert() moves the scene's splats on their way into `output`.
Mat4d turnForSplats(const Scene& scene, const std::filesystem::path& output, const Conversion& conversion = {});

// A model file or an .html gets the scene as it is at the conversion's time. A scene of only glTF files, with no `up`,
// is finally rotated if it goes into a splat format, where -Y is up. Throws FileError, also if the edits leave nothing,
// and then leaves any existing file intact.
Converted convert(const Scene& scene, const std::filesystem::path& output, const Conversion& conversion = {});

// The same for files, which `load` makes a scene of. Files of splats that go into a streamed SOG are loaded one at a
// time, so together they may exceed the memory.
using SceneLoader = std::function<Scene(std::span<const std::filesystem::path>)>;
Converted convert(std::span<const std::filesystem::path> inputs, const SceneLoader& load,
                  const std::filesystem::path& output, const Conversion& conversion = {});

}  // namespace terrazzo
