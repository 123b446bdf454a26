// The commands split and merge.
#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "terrazzo/blocks/merge.h"
#include "terrazzo/blocks/split.h"
#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/interruption.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/train/run/devices.h"

namespace terrazzo::cli {
namespace {

struct SplitCommand : SplitOptions {
  std::filesystem::path dataset;
  std::filesystem::path output;
};

void addOptions(CLI::App& app, SplitCommand& options) {
  app.description("Cut a large dataset into overlapping blocks that train on their own");
  addDataset(app, options.dataset, options.holdout);
  addValue(app, "-o,--output", "BLOCKS", options.output, parsePath, "The output folder for the blocks")->required();
  addValue(
      app, "--blocks", "N", options.blocks, countBetween(1, blocks::kMaxBlocks),
      fmt::format("The number of blocks. Default: one per {} cameras, and at least 2", SplitOptions::kCamerasABlock));
  addValue(app, "--min-share", "F", options.minShare, parseFraction,
           fmt::format("Add a view to a block that fills this share of it. Default: {}", options.minShare));
  app.footer(R"(Examples:
  terrazzo split city -o blocks --blocks 16
  terrazzo cluster train blocks --steps-per-view 100
  terrazzo train blocks/003 -o blocks/003/run    # or each block by hand)");
}

struct MergeCommand : MergeOptions {
  std::filesystem::path blocks;
  std::filesystem::path output;
  DeviceOptions device;  // hides that of MergeOptions, which it is read into
};

void addOptions(CLI::App& app, MergeCommand& options) {
  app.description("Trim the trained blocks of a dataset, and join them into one streamed scene");
  addValue(app, "BLOCKS", "", options.blocks, parsePath, "The folder that split wrote, with a run in each block")
      ->required();
  addValue(app, "-o,--output", "SCENE", options.output, parsePath,
           "The output folder, which other commands take as an INPUT")
      ->required();
  addValue(
      app, "--polish", "K", options.polish, countBetween(0, MergeOptions::kMaxPolish),
      fmt::format("Train each block among its neighbours for this many steps per view. Default: {}", options.polish));
  app.footer(R"(Examples:
  terrazzo merge blocks -o scenes/city
  terrazzo eval scenes/city city)");
}

void runSplit(const SplitCommand& options, Console& console) {
  SplitOptions splitting = options;
  splitting.progress = console.progress();
  const SplitResult result = splitDataset(options.dataset, options.output, splitting);
  console.warn(options.dataset, result.warnings);

  Report list = Report::array();
  for (const blocks::Block& block : result.blocks)
    list.push_back({{"dataset", (options.output / block.name).string()}, {"views", block.views}});
  const auto [fewest, most] = std::ranges::minmax_element(result.blocks, {}, &blocks::Block::views);
  console.confirm(
      {{"blocks", list}, {"views", result.views}},
      fmt::format("Wrote {}: {}, with {} to {} of the {}", options.output.string(), counted(list.size(), "block"),
                  fewest->views, most->views, counted(result.views, "training view")));
}

void runMerge(const MergeCommand& options, Console& console) {
  blamingUsage([&] { train::requireTrainable(options.device.backend); });
  const DeviceChoice device = readDevice(options.device, console);
  MergeResult result;
  interruptibly(console.progress(), [&](const ProgressListener& listener) {
    result = mergeBlocks(options.blocks, options.output, {options.polish, listener, device});
  });
  console.warn(options.output, result.warnings);
  console.confirm({{"scene", result.scene.string()},
                   {"blocks", result.blocks},
                   {"count", result.splats},
                   {"dropped", {{"outside", result.outside}, {"floaters", result.floaters}}}},
                  fmt::format("Wrote {}: {} from {}", result.scene.string(), counted(result.splats, "splat"),
                              counted(result.blocks, "block")));
}

}  // namespace

Job declareSplit(CLI::App& app) { return declare(app, addOptions, runSplit); }

Job declareMerge(CLI::App& app) { return declare(app, addOptions, runMerge); }

}  // namespace terrazzo::cli
