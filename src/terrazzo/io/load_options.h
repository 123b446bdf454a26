#pragma once

#include <optional>

#include "terrazzo/core/axes.h"
#include "terrazzo/io/file.h"

namespace terrazzo {

// Options for reading a model. A format ignores those that do not apply to it.
struct LoadOptions {
  std::optional<int> lod;  // the level of detail of a streamed SOG; the default is 0, the finest
  Axes spzFrame;           // the axes of an SPZ file that declares none

  // Loads only the geometry, with its vertices numbered as in the file. An OBJ then gives one part, without materials.
  bool keepsVertexOrder = false;

  LoadContext context;

  bool withoutBackdrop = false;  // leaves out the backdrop of a training run, when a scene is loaded
};

}  // namespace terrazzo
