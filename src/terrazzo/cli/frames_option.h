// The option that train and pose share.
#pragma once

#include "terrazzo/cli/options.h"
#include "terrazzo/io/dataset.h"

namespace terrazzo::cli {

inline void addFramesOption(CLI::App& app, std::optional<int>& frames) {
  addValue(app, "--frames", "N", frames, countBetween(DatasetOptions::kMinFrames, DatasetOptions::kMaxFrames),
           fmt::format("Take at most N frames from the videos. Default: {}", DatasetOptions::kDefaultFrames));
}

}  // namespace terrazzo::cli
