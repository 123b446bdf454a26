#pragma once

#include <cstddef>
#include <optional>

namespace terrazzo {

// How the levels of a scene's streamed SOG models are chosen and loaded. docs/reference/level-of-detail.md has the
// rules.
struct Streaming {
  static constexpr int kDefaultBudget = 2'000'000;
  static constexpr double kDefaultSpacing = 1;
  static constexpr int kDefaultCacheMb = 1000;
  static constexpr int kLargest = 1'000'000'000;  // of a budget or a cache

  std::optional<int> budget;      // the most splats in view, of all streamed models together
  std::optional<double> spacing;  // in pixels; a leaf whose splats lie this close gets no finer
  std::optional<int> cacheMb;     // for all levels but the coarsest, which is always in memory
  bool waits = true;              // if false, a frame shows the levels in memory while a thread reads the rest

  bool operator==(const Streaming&) const = default;
};

}  // namespace terrazzo
