// Chooses which images COLMAP matches with which.
#pragma once

#include <filesystem>
#include <set>
#include <span>
#include <string>
#include <utility>

#include "terrazzo/core/progress.h"
#include "terrazzo/io/image_file.h"

namespace terrazzo {

// A photograph or a frame that is to be posed.
struct UnposedImage {
  std::string name;
  std::filesystem::path file;
  ImageSize size;
  std::string camera;  // images with the same text share their intrinsics
  bool isFrame = false;
};

// Each pair has two indices, the lower first.
using ImagePairs = std::set<std::pair<size_t, size_t>>;

// The images must be in the order in which they were taken. A few are matched in all pairs. Of many, each is matched
// with those that follow it. Loops are then closed, and videos joined, by matching each with those that look most like
// it, and evenly spaced key images with each other.
ImagePairs pairsToMatch(std::span<const UnposedImage> images, const ProgressListener& listener);

}  // namespace terrazzo
