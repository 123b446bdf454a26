// What the writers of compact splat formats share.
#pragma once

#include <algorithm>
#include <functional>
#include <string_view>

#include "terrazzo/io/save_options.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

// Merges the splats among `instances` into one model, for a format that holds nothing else. `holder` names the format
// in messages, as in "an SPZ file". Throws Error if there are no splats.
SharedModel onlySplats(std::span<const Instance> instances, std::string_view holder, Losses& losses);

// Rounds to the nearest whole number from 0 to `highest`. NaN gives 0.
inline uint32_t nearestStep(float value, uint32_t highest) {
  return static_cast<int32_t>(std::min(std::max(0.0F, value + 0.5F), static_cast<float>(highest)));
}

// Rounds as nearestStep() does, and adds one to `clipped` if the value was more than a step out of range.
inline uint8_t nearestByte(float value, size_t& clipped) {
  clipped += static_cast<size_t>(value < -1) + static_cast<size_t>(value > 256);
  return nearestStep(value, 255);
}

inline uint8_t byteFromLogit(float logit) { return nearestStep(255 * opacityFromLogit(logit), 255); }

struct Clips {
  size_t position = 0;
  size_t scale = 0;
  size_t color = 0;
  size_t sh = 0;
};

// Calls `pack` on ranges of the items below `count`, from several threads, and adds the counts of clipped values to
// `losses`.
void packInParallel(size_t count, size_t grain, Losses& losses,
                    const std::function<Clips(size_t begin, size_t end)>& pack);

}  // namespace terrazzo
