// The command pose.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/frames_option.h"
#include "terrazzo/cli/interruption.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/io/dataset/posed_dataset.h"

namespace terrazzo::cli {
namespace {

struct PoseCommand : PoseOptions {
  std::filesystem::path input;
  std::filesystem::path dataset;
};

void addOptions(CLI::App& app, PoseCommand& options) {
  app.description("Find the poses of photographs and videos with COLMAP");
  addValue(app, "INPUT", "", options.input, parsePath, "A video, or a folder of photographs and videos")->required();
  addValue(app, "-o,--output", "DATASET", options.dataset, parsePath, "The folder of the COLMAP dataset")->required();
  addFramesOption(app, options.frames);
  app.add_flag("--overwrite", options.overwrite, "Replace the poses in DATASET if they were made from another input");
  app.footer(R"(Examples:
  terrazzo pose statue.mov -o statue
  terrazzo pose clips-and-photos -o courtyard --frames 400)");
}

void runPose(const PoseCommand& command, Console& console) {
  PoseResult result;
  interruptibly(console.progress(), [&](const ProgressListener& listener) {
    PoseOptions options = command;
    options.progress = listener;
    result = poseDataset(command.input, command.dataset, options);
  });
  console.warn(command.input, result.warnings);
  console.confirm({{"dataset", command.dataset.string()},
                   {"images", result.images},
                   {"posed", result.posed},
                   {"cameras", result.cameras},
                   {"points", result.points},
                   {"up_to_date", result.wasUpToDate}},
                  fmt::format("{} {}: {} of {} posed, with {} and {}", result.wasUpToDate ? "Kept" : "Wrote",
                              command.dataset.string(), result.posed, counted(result.images, "image"),
                              counted(result.cameras, "camera"), counted(result.points, "point")));
}

}  // namespace

Job declarePose(CLI::App& app) { return declare(app, addOptions, runPose); }

}  // namespace terrazzo::cli
