#include <nlohmann/json.hpp>
#include <thread>

#include "terrazzo/cli/browser.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/cli/interruption.h"
#include "terrazzo/io/file.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/viewer/viewer.h"

namespace terrazzo::cli {
namespace {

void checkOutput(const std::filesystem::path& output, const Inputs& inputs) {
  if (lowerCaseExtension(output) != ".json") throw UsageError("--output must be a scene's .json");
  std::error_code absent;
  const auto isOutput = [&](const std::filesystem::path& input) {
    return equivalent(input, output, absent) || equivalent(input / kFolderScene, output, absent);
  };
  if (exists(output, absent) && std::ranges::none_of(inputs, isOutput))
    throw FileError(output, "is there already; name it as an input too to add to it, or choose another");
}

}  // namespace

void runView(const ViewCommand& options, Console& console) {
  if (options.output) checkOutput(*options.output, options.inputs);
  auto viewer = std::make_unique<Viewer>(options.serving);  // first, so that a taken port is told at once
  const Scene scene = loadInputsToDraw(options.inputs, options.load, options.streaming, console);
  const std::filesystem::path file = options.output ? *options.output : sceneFileFor(options.inputs);
  viewer->show(scene, file, options.load);

  interruptibly({}, [&](const ProgressListener& checkForSignal) {
    const std::string address = viewer->address();
    console.answer({{"address", address}, {"port", viewer->port()}, {"scene", file.string()}}, {&address, 1});
    const auto browser = openBrowser(address, options.serving);
    try {
      for (;; std::this_thread::sleep_for(std::chrono::milliseconds(50))) checkForSignal({});
    } catch (const Error&) {
      if (viewer->hasUnsavedChanges()) console.warn(file, {"the last changes in the page were not saved"});
      viewer.reset();
    }
  });
}

}  // namespace terrazzo::cli
