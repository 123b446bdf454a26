// The commands split and merge.
#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/interruption.h"

namespace terrazzo::cli {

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
  MergeResult result;
  interruptibly(console.progress(), [&](const ProgressListener& listener) {
    result = mergeBlocks(options.blocks, options.output, {options.polish, listener});
  });
  console.warn(options.output, result.warnings);
  console.confirm({{"scene", result.scene.string()},
                   {"blocks", result.blocks},
                   {"count", result.splats},
                   {"dropped", {{"outside", result.outside}, {"floaters", result.floaters}}}},
                  fmt::format("Wrote {}: {} from {}", result.scene.string(), counted(result.splats, "splat"),
                              counted(result.blocks, "block")));
}

}  // namespace terrazzo::cli
