#pragma once

#include <optional>

#include "terrazzo/core/axes.h"
#include "terrazzo/io/file.h"

namespace terrazzo {

// What a file cannot say for itself. Each format takes what concerns it.
struct LoadOptions {
  std::optional<int> lod;  // of a streamed SOG; if absent 0, the finest
  Axes spzFrame;           // of an SPZ file that declares none

  // Only a shape is wanted, with its vertices numbered as in the file. An OBJ then gives one part, without materials.
  bool keepsVertexOrder = false;

  LoadContext context;
};

}  // namespace terrazzo
