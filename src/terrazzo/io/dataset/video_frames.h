// Turns the videos of a capture into photographs.
#pragma once

#include "terrazzo/core/progress.h"
#include "terrazzo/io/dataset/footage.h"

namespace terrazzo {

// Writes at most `count` sharp, well-spread frames into `folder`, and returns their names for each video. A video that
// cannot be read gets a warning and no frames, unless it is all the footage. Throws FileError.
std::vector<std::vector<std::string>> extractFrames(const Footage& footage, size_t count,
                                                    const std::filesystem::path& folder,
                                                    const ProgressListener& listener,
                                                    std::vector<std::string>& warnings);

}  // namespace terrazzo
