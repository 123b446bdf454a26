#include "terrazzo/io/dataset/image_pairs.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/dataset/resample.h"

namespace terrazzo {
namespace {

using Appearance = std::vector<Vec3>;

// A tiny copy with a mean of 0 and a length of 1, so that the dot product of two is their correlation.
Appearance appearanceOf(const std::filesystem::path& file) {
  constexpr int kSide = 16;
  Appearance colors(size_t{kSide} * kSide, Vec3(0));
  try {
    const ByteImage tiny = resizedColor(readImage(file), kSide, kSide);
    for (size_t i = 0; i < colors.size(); ++i)
      colors[i] = Vec3(tiny.values[4 * i], tiny.values[4 * i + 1], tiny.values[4 * i + 2]);
  } catch (const FileError&) {
    return colors;  // a damaged photograph looks like no other, and is named among those that were not posed
  }
  const Vec3 mean = std::accumulate(colors.begin(), colors.end(), Vec3(0)) / static_cast<float>(colors.size());
  float squares = 1;
  for (Vec3& color : colors) {
    color -= mean;
    squares += glm::dot(color, color);
  }
  for (Vec3& color : colors) color /= std::sqrt(squares);
  return colors;
}

float correlationOf(const Appearance& first, const Appearance& second) {
  const Vec3 sum = std::inner_product(first.begin(), first.end(), second.begin(), Vec3(0));
  return sum.r + sum.g + sum.b;
}

void pairAll(std::span<const size_t> some, std::span<const size_t> others, ImagePairs& pairs) {
  for (const size_t one : some) {
    for (const size_t other : others) {
      if (one != other) pairs.insert(std::minmax(one, other));
    }
  }
}

void pairLookalikes(std::span<const UnposedImage> images, const ProgressListener& listener, ImagePairs& pairs) {
  constexpr size_t kLookalikes = 5;
  Progress progress(listener, "Looking for loops", 2 * images.size());
  std::vector<Appearance> appearances(images.size());
  parallelTasks(images.size(), [&](size_t index, int /*worker*/) {
    appearances[index] = appearanceOf(images[index].file);
    progress.advance();
  });
  std::vector<std::vector<size_t>> lookalikes(images.size());
  parallelTasks(images.size(), [&](size_t index, int /*worker*/) {
    std::vector<std::pair<float, size_t>> ranked;
    for (size_t other = 0; other < images.size(); ++other) {
      if (other != index && !pairs.contains(std::minmax(index, other)))
        ranked.emplace_back(-correlationOf(appearances[index], appearances[other]), other);
    }
    std::ranges::sort(ranked);
    for (size_t rank = 0; rank < std::min(kLookalikes, ranked.size()); ++rank)
      lookalikes[index].push_back(ranked[rank].second);
    progress.advance();
  });
  for (size_t index = 0; index < images.size(); ++index) pairAll({&index, 1}, lookalikes[index], pairs);
}

}  // namespace

ImagePairs pairsToMatch(std::span<const UnposedImage> images, const ProgressListener& listener) {
  constexpr size_t kMostPhotographsInAllPairs = 300;
  constexpr size_t kMostFramesInAllPairs = 30;
  std::vector<size_t> photographs;
  std::vector<size_t> frames;
  for (size_t index = 0; index < images.size(); ++index)
    (images[index].isFrame ? frames : photographs).push_back(index);
  if (photographs.size() > kMostPhotographsInAllPairs) {
    // So many were taken in order, as frames are.
    frames.insert(frames.begin(), photographs.begin(), photographs.end());
    photographs.clear();
  }

  // The keys make about four pairs an image, and at most every third is one.
  const bool areFew = frames.size() <= kMostFramesInAllPairs;
  const size_t stride =
      areFew ? 1 : std::max<size_t>(3, std::lround(std::sqrt(static_cast<double>(frames.size()) / 8)));
  std::vector<size_t> keys = photographs;
  for (size_t place = 0; place < frames.size(); place += stride) keys.push_back(frames[place]);
  ImagePairs pairs;
  pairAll(keys, keys, pairs);
  if (areFew) return pairs;

  for (size_t place = 0; place < frames.size(); ++place) {
    for (const size_t gap : {1, 2, 3, 4, 5, 8, 16}) {
      if (place + gap < frames.size()) pairs.insert(std::minmax(frames[place], frames[place + gap]));
    }
  }
  pairLookalikes(images, listener, pairs);
  return pairs;
}

}  // namespace terrazzo
