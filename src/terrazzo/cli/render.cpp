#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/inputs.h"

namespace terrazzo::cli {
namespace {

Report listObjects(const Scene& scene) {
  Report objects = Report::array();
  scene.forEachPlaced([&](const PlacedObject& placed) {
    objects.push_back({{"id", placed.id}, {"name", placed.object.name}, {"file", placed.object.file.string()}});
  });
  return objects;
}

}  // namespace

void runRender(const RenderOptions& options, Console& console) {
  const Views views(options.views, console);
  const FrameFiles files = blamingUsage([&] { return FrameFiles(options.output, views.count()); });
  Scene scene = loadInputs(options.inputs, options.load, console);
  if (options.background) scene.background = options.background;

  const std::vector<std::filesystem::path> written =
      files.draw(*Renderer::create(options.backend), scene.drawList(), views.cameras(scene), console.progress());

  const std::string line = written.size() == 1
                               ? "Wrote " + written.front().string()
                               : fmt::format("Wrote {}: {} to {}", counted(written.size(), "file"),
                                             written.front().string(), written.back().filename().string());
  const std::vector<std::string> names(written.begin(), written.end());
  console.confirm({{"frames", views.count()}, {"files", names}, {"objects", listObjects(scene)}}, line);
}

}  // namespace terrazzo::cli
