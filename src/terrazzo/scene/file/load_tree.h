// Loads a scene whose description is in memory.
#pragma once

#include "terrazzo/scene/load.h"

namespace terrazzo {

// Loads the files that `tree` names, as loadStreamedScene() would for a scene file called `name`. A level in `options`
// overrides the tree's `streaming`. Throws FileError.
Scene loadTree(Scene tree, const std::string& name, const ProgressListener& listener, const LoadOptions& options);

}  // namespace terrazzo
