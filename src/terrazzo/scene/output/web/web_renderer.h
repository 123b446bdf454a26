// Finds PlayCanvas, which draws an exported page. npm installs it, at the version in the package.json beside this file.
#pragma once

#include <filesystem>

namespace terrazzo::web {

struct RendererFiles {
  std::filesystem::path script;
  std::filesystem::path license;
};

// Looks in share/terrazzo beside the program or library that holds this code, and up to two folders above it. Throws
// Error, with the command that installs it, if the right version is not there.
RendererFiles findRenderer();

}  // namespace terrazzo::web
