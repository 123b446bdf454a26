#include "terrazzo/blocks/impressions.h"

#include <algorithm>

#include "terrazzo/blocks/sights.h"
#include "terrazzo/io/photo.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::blocks {
namespace {

constexpr double kImpressionSide = 64;
constexpr int kLevellingRounds = 500;
constexpr double kFloaterDepth = 0.8;  // of the surface behind it
constexpr double kFloaterPixels = 2;   // what is thinner may be true, and missed by the small picture

Vec3d logOfMeanColor(const FloatImage& rgba) {
  constexpr double kBlack = 1e-3;
  Vec3d sum(0);
  for (size_t i = 0; i < rgba.values.size(); i += 4)
    sum += Vec3d(rgba.values[i], rgba.values[i + 1], rgba.values[i + 2]);
  return glm::log(glm::max(sum / static_cast<double>(rgba.width * rgba.height), kBlack));
}

// A pixel that shows nothing has depth 0, and so vouches for nothing.
void lowerToNearest(const FloatImage& depth, FloatImage& clearTo) {
  for (int y = 0; y < depth.height; ++y) {
    for (int x = 0; x < depth.width; ++x) {
      for (int around = 0; around < 9; ++around) {
        const float beside = *depth.pixel(std::clamp(x + around % 3 - 1, 0, depth.width - 1),
                                          std::clamp(y + around / 3 - 1, 0, depth.height - 1));
        *clearTo.pixel(x, y) = std::min(*clearTo.pixel(x, y), beside);
      }
    }
  }
}

}  // namespace

void addImpressions(size_t block, const BlockRun& run, const SharedModel& splats, Impressions& impressions) {
  const std::unique_ptr<Renderer> renderer = Renderer::create();
  const DrawList list{{{splats, composeTransform(run.origin, Quatd(1, 0, 0, 0), Vec3d(1))}}};
  Frame frame;
  for (const auto& [name, camera] : run.views) {
    Impression& impression = impressions[name];
    if (impression.logColors.empty()) {
      impression.camera = reducedCamera(camera, std::max(1.0, std::max(camera.width, camera.height) / kImpressionSide));
      impression.clearTo = {impression.camera.width, impression.camera.height, 1};
      std::ranges::fill(impression.clearTo.values, std::numeric_limits<float>::max());
    }
    renderer->render(list, impression.camera, {.color = false, .floatColor = true, .medianDepth = true}, frame);
    impression.logColors[block] = logOfMeanColor(frame.floatColor);
    lowerToNearest(frame.medianDepth, impression.clearTo);
  }
}

// Least squares for a term of each view plus one of each block, in turns. The mean over all the views does not move.
std::vector<Vec3> levellingGains(const Impressions& impressions, size_t blockCount) {
  std::vector<Vec3d> excess(blockCount, Vec3d(0));
  for (int round = 0; round < kLevellingRounds; ++round) {
    std::vector<Vec4d> sums(blockCount, Vec4d(0));
    for (const auto& [name, impression] : impressions) {
      const auto count = static_cast<double>(impression.logColors.size());
      Vec3d agreed(0);
      for (const auto& [block, color] : impression.logColors) agreed += (color - excess[block]) / count;
      for (const auto& [block, color] : impression.logColors) sums[block] += Vec4d(color - agreed, 1);
    }
    for (size_t block = 0; block < blockCount; ++block) excess[block] = Vec3d(sums[block]) / sums[block].w;
  }
  std::vector<Vec3> gains(blockCount);
  std::ranges::transform(excess, gains.begin(), [](const Vec3d& each) { return Vec3(glm::exp(-each)); });
  return gains;
}

FloaterTest::FloaterTest(const Impressions& impressions, size_t block, const Region& region) {
  for (const auto& [name, impression] : impressions) {
    if (impression.logColors.contains(block)) continue;
    witnesses_.emplace_back(-region.depthOf(impression.camera.position), &impression);
    longestFocal_ = std::max(longestFocal_, impression.camera.focal.y);
  }
  std::ranges::sort(witnesses_);
}

bool FloaterTest::finds(const Vec3d& position, double size) const {
  for (const auto& [outside, impression] : witnesses_) {
    if (size * longestFocal_ < kFloaterPixels * outside) break;
    const Camera& camera = impression->camera;
    const std::optional<Vec3d> place = placeInPicture(camera, position);
    if (!place || size * camera.focal.y < kFloaterPixels * glm::distance(position, camera.position)) continue;
    const glm::ivec2 pixel(Vec2d(*place) * Vec2d(camera.width, camera.height));
    if (place->z < kFloaterDepth * *impression->clearTo.pixel(pixel.x, pixel.y)) return true;
  }
  return false;
}

}  // namespace terrazzo::blocks
