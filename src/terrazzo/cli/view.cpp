#include <nlohmann/json.hpp>
#include <thread>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/cli/interruption.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/cli/serving.h"
#include "terrazzo/io/file.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/viewer/viewer.h"

namespace terrazzo::cli {
namespace {

struct ViewCommand {
  Inputs inputs;
  LoadOptions load;
  std::optional<Streaming> streaming;
  std::optional<std::filesystem::path> output;
  Serving serving;
  DeviceOptions device;
};

void addOptions(CLI::App& app, ViewCommand& options) {
  app.description("Look at models and arrange them in a browser");
  addInputs(app, options.inputs);
  addValue(app, "-o,--output", "SCENE", options.output, parsePath,
           "The scene file that Save writes. Default: the input's, or a new one beside the first model");
  addServingOptions(app, options.serving);
  addValue(app, "--max-upload-mb", "N", options.serving.maxUploadMb, countBetween(0, 1'000'000),
           fmt::format("The size limit for files dropped on the page together. Default: {}",
                       ViewerOptions::kDefaultUploadMb))
      ->group("The viewer");
  addStreamingOptions(app, options.streaming);
  app.footer(R"(Examples:
  terrazzo view scan.sog robot.glb
  terrazzo view runs/garden
  terrazzo view scene.json --port 7700 --no-browser    # then, on your own machine: ssh -L 7700:127.0.0.1:7700 SERVER)");
}

void checkOutput(const std::filesystem::path& output, const Inputs& inputs) {
  if (lowerCaseExtension(output) != ".json") throw UsageError("--output must be a scene's .json");
  std::error_code absent;
  const auto isOutput = [&](const std::filesystem::path& input) {
    return equivalent(input, output, absent) || equivalent(input / kFolderScene, output, absent);
  };
  if (exists(output, absent) && std::ranges::none_of(inputs, isOutput))
    throw FileError(output, "already exists; name it as an input too to add to it, or choose another name");
}

std::string savedSceneReminder(const Inputs& inputs) {
  const std::optional<std::filesystem::path> saved = sceneSavedFor(inputs);
  if (!saved) return "";
  return fmt::format("{} was saved for this model, and is not shown; to go on editing it, open it with terrazzo view",
                     saved->string());
}

void runView(const ViewCommand& options, Console& console) {
  ViewerOptions serving = options.serving;
  serving.device = readDevice(options.device, console);
  if (options.output) checkOutput(*options.output, options.inputs);
  auto viewer = std::make_unique<Viewer>(serving);  // first, so that a port in use is reported at once
  const Scene scene = loadInputsToDraw(options.inputs, options.load, options.streaming, console);
  const std::filesystem::path file = options.output ? *options.output : sceneFileFor(options.inputs);
  const std::string reminder = savedSceneReminder(options.inputs);
  if (!reminder.empty()) console.warn({&reminder, 1});
  viewer->show(scene, file, options.load, reminder);

  interruptibly({}, [&](const ProgressListener& checkForSignal) {
    const std::string address = viewer->address();
    const Report report = {{"address", address}, {"port", viewer->port()}, {"scene", file.string()}};
    console.answer(withDevice(report, viewer->device()), {&address, 1});
    const auto browser = openBrowser(address, options.serving);
    try {
      for (;; std::this_thread::sleep_for(std::chrono::milliseconds(50))) checkForSignal({});
    } catch (const Error&) {
      const bool isUnsaved = viewer->hasUnsavedChanges();
      viewer.reset();  // Its threads may warn of the device, and the console takes one thread at a time.
      if (isUnsaved) console.warn(file, {"the last changes in the page were not saved"});
    }
  });
}

}  // namespace

Job declareView(CLI::App& app) { return declare(app, addOptions, runView); }

}  // namespace terrazzo::cli
