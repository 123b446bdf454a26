#include "terrazzo/c/target.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <limits>
#include <span>
#include <vector>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo::c {
namespace {

constexpr size_t kPixelBytes = 4;
constexpr size_t kRowsPerTask = 32;
constexpr float kNothing = std::numeric_limits<float>::infinity();

void validateBuffer(const char* name, size_t size, size_t stride, const TerrazzoTarget& target) {
  const size_t row = target.width * kPixelBytes;
  if (stride < row) throw Error(fmt::format("{}_stride is {} bytes, but a row takes {}", name, stride, row));
  if (size < row || (size - row) / stride < static_cast<size_t>(target.height - 1)) {
    throw Error(fmt::format("{}_size is {} bytes, too few for {} rows of {} that are {} apart", name, size,
                            target.height, row, stride));
  }
}

template <class Visit>
void forEachRow(const TerrazzoTarget& target, const Visit& visit) {
  parallelRanges(target.height, kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t y = begin; y < end; ++y) visit(static_cast<int>(y), target.bottom_up != 0 ? target.height - 1 - y : y);
  });
}

// The loop has no early exit, so that the compiler can vectorize it.
bool allWithin(std::span<const float> values, float highest) {
  int count = 0;
  for (const float value : values) count += static_cast<int>(value >= 0) & static_cast<int>(value <= highest);
  return count == std::ssize(values);
}

// A stored depth is linear in the inverse of the distance. The empty value becomes 0.
void linearize(std::span<float> values, float inverseAtZero, float inverseAtOne, float empty) {
  for (float& value : values) {
    const float inverse = (1 - value) * inverseAtZero + value * inverseAtOne;
    value = static_cast<float>(value != empty) / (inverse + std::numeric_limits<float>::min());
  }
}

// Splats may be brighter than white, so the sum may pass 255.
uint8_t over(uint8_t upper, uint8_t through, uint8_t lower) {
  const auto product = static_cast<uint16_t>(lower * through + 128);
  const auto dimmed = static_cast<uint8_t>(static_cast<uint16_t>(product + (product >> 8)) >> 8);  // rounds x / 255
  return upper + std::min<uint8_t>(dimmed, 255 - upper);
}

template <int kRed>
void layRowOver(const uint8_t* __restrict upper, uint8_t* __restrict lower, int width) {
  for (int x = 0; x < width; ++x, upper += kPixelBytes, lower += kPixelBytes) {
    const uint8_t through = 255 - upper[3];
    lower[kRed] = over(upper[0], through, lower[kRed]);
    lower[1] = over(upper[1], through, lower[1]);
    lower[2 - kRed] = over(upper[2], through, lower[2 - kRed]);
    lower[3] = over(upper[3], through, lower[3]);
  }
}

}  // namespace

void validateSize(int32_t width, int32_t height) {
  if (std::min(width, height) < 1 || std::max(width, height) > kMaxImageSide)
    throw Error(
        fmt::format("the target is {}x{} pixels; each side must be from 1 to {}", width, height, kMaxImageSide));
}

void validateDepthKind(int32_t kind, const TerrazzoCamera& camera) {
  if (kind < TERRAZZO_DEPTH_LINEAR || kind > TERRAZZO_DEPTH_REVERSED)
    throw Error(fmt::format("depth_kind is {}, which is no TERRAZZO_DEPTH_ constant", kind));
  if (kind != TERRAZZO_DEPTH_LINEAR && !(camera.far_plane > camera.near_plane))
    throw Error("for depth that is not linear, the camera's far_plane must be beyond its near_plane");
}

void validate(const TerrazzoTarget& target, const TerrazzoCamera& camera, bool writesDepth) {
  validateSize(target.width, target.height);
  if (target.color == nullptr) throw Error("the target's color is null");
  if (target.color_order != TERRAZZO_COLOR_RGBA && target.color_order != TERRAZZO_COLOR_BGRA) {
    throw Error(fmt::format("color_order is {}, which is no TERRAZZO_COLOR_ constant", target.color_order));
  }
  validateBuffer("color", target.color_size, target.color_stride, target);
  if (target.depth == nullptr && !writesDepth) return;
  validateDepthKind(target.depth_kind, camera);
  validateBuffer("depth", target.depth_size, target.depth_stride, target);
}

void readDepth(const TerrazzoTarget& target, const TerrazzoCamera& camera, FloatImage& depth) {
  const bool linear = target.depth_kind == TERRAZZO_DEPTH_LINEAR;
  const auto inverseNear = static_cast<float>(1 / camera.near_plane);
  const auto inverseFar = linear ? 0 : static_cast<float>(1 / camera.far_plane);
  const float highest = linear ? kNothing : 1;
  depth.resize(target.width, target.height, 1);
  forEachRow(target, [&](int y, size_t storedRow) {
    const std::span row(depth.pixel(0, y), target.width);
    std::memcpy(row.data(), static_cast<const char*>(target.depth) + storedRow * target.depth_stride, row.size_bytes());
    if (!allWithin(row, highest)) {
      const auto bad = std::ranges::find_if(row, [&](float value) { return !allWithin({&value, 1}, highest); });
      throw Error(fmt::format("the depth in column {} of row {} is {}; it must be from 0 to {}", bad - row.begin(),
                              storedRow, *bad, highest));
    }
    if (target.depth_kind == TERRAZZO_DEPTH_STANDARD) linearize(row, inverseNear, inverseFar, 1);
    if (target.depth_kind == TERRAZZO_DEPTH_REVERSED) linearize(row, inverseFar, inverseNear, 0);
  });
}

void compositeOver(const ByteImage& color, const TerrazzoTarget& target) {
  const auto layRow = target.color_order == TERRAZZO_COLOR_RGBA ? layRowOver<0> : layRowOver<2>;
  forEachRow(target, [&](int y, size_t storedRow) {
    layRow(color.pixel(0, y), static_cast<uint8_t*>(target.color) + storedRow * target.color_stride, target.width);
  });
}

void writeDepth(const FloatImage& drawn, const TerrazzoTarget& target, const TerrazzoCamera& camera, void* to) {
  const int32_t kind = target.depth_kind;
  const auto nearer = [&](float before, float depth) {
    if (kind == TERRAZZO_DEPTH_LINEAR) return before > 0 ? std::min(before, depth) : depth;
    const double inverseFar = 1 / camera.far_plane;
    const double nearness = std::clamp((1.0 / depth - inverseFar) / (1 / camera.near_plane - inverseFar), 0.0, 1.0);
    return kind == TERRAZZO_DEPTH_REVERSED ? std::max(before, static_cast<float>(nearness))
                                           : std::min(before, static_cast<float>(1 - nearness));
  };
  forEachRow(target, [&](int y, size_t storedRow) {
    // The engine's rows need not be aligned for floats.
    std::vector<float> row(target.width, kind == TERRAZZO_DEPTH_STANDARD ? 1 : 0);
    const size_t offset = storedRow * target.depth_stride;
    const size_t bytes = row.size() * sizeof(float);
    if (target.depth != nullptr) std::memcpy(row.data(), static_cast<const char*>(target.depth) + offset, bytes);
    const float* depths = drawn.pixel(0, y);
    for (size_t x = 0; x < row.size(); ++x) {
      if (depths[x] > 0) row[x] = nearer(row[x], depths[x]);
    }
    std::memcpy(static_cast<char*>(to) + offset, row.data(), bytes);
  });
}

}  // namespace terrazzo::c
