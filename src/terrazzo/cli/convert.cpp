#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/io/asset_file.h"

namespace terrazzo::cli {

void runConvert(const ConvertOptions& options, Console& console) {
  const Scene scene = loadInputs(options.inputs, options.load, console);
  console.warn(options.output,
               saveModels(options.output, scene.drawList().instances, {.up = scene.upDirection()}).warnings);
  console.confirm({{"files", Report::array({options.output.string()})}}, "Wrote " + options.output.string());
}

}  // namespace terrazzo::cli
