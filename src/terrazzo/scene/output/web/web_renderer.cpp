#include "terrazzo/scene/output/web/web_renderer.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/core/platform/platform.h"
#include "terrazzo/io/support/json.h"

namespace terrazzo::web {
namespace {

constexpr const char* kManifest =
#include "package.json.inc"
    ;
constexpr const char* kSharedFolder = "share/terrazzo";

std::string quotedForShell(const std::filesystem::path& path) {
  std::string quoted = "'";
  for (const char letter : path.string()) quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return quoted + "'";
}

}  // namespace

RendererFiles findRenderer() {
  const std::string version = Json::parse(kManifest)["dependencies"]["playcanvas"];
  const std::filesystem::path own = platform::modulePath().parent_path();
  for (const std::filesystem::path& folder : {own, own.parent_path(), own.parent_path().parent_path()}) {
    const std::filesystem::path package = folder / kSharedFolder / "node_modules/playcanvas";
    RendererFiles files{package / "build/playcanvas.min.js", package / "LICENSE"};
    std::error_code absent;
    if (exists(files.script, absent) && readJson(package / "package.json")["version"] == version) return files;
  }
  const std::filesystem::path prefix = own.filename() == "bin" ? own.parent_path() : own;
  throw Error(fmt::format("a web page needs the renderer PlayCanvas {0}; run: npm install --prefix {1} playcanvas@{0}",
                          version, quotedForShell(prefix / kSharedFolder)));
}

}  // namespace terrazzo::web
