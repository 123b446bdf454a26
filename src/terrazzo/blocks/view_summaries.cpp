#include "terrazzo/blocks/view_summaries.h"

#include <algorithm>

#include "terrazzo/blocks/visibility.h"
#include "terrazzo/io/photo.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::blocks {
namespace {

constexpr double kSummarySide = 64;
constexpr int kExposureRounds = 500;
constexpr double kFloaterDepth = 0.8;  // as a share of the depth of the surface behind it
// A thinner splat may be real detail that the small picture misses.
constexpr double kFloaterPixels = 2;

Vec3d logOfMeanColor(const FloatImage& rgba) {
  constexpr double kBlack = 1e-3;
  Vec3d sum(0);
  for (size_t i = 0; i < rgba.values.size(); i += 4)
    sum += Vec3d(rgba.values[i], rgba.values[i + 1], rgba.values[i + 2]);
  return glm::log(glm::max(sum / static_cast<double>(rgba.width * rgba.height), kBlack));
}

// Lowers each pixel of `freeDepth` to the least depth in the 3 x 3 pixels around it. An empty pixel has depth 0, so it
// marks no space as free.
void lowerToNearest(const FloatImage& depth, FloatImage& freeDepth) {
  for (int y = 0; y < depth.height; ++y) {
    for (int x = 0; x < depth.width; ++x) {
      for (int around = 0; around < 9; ++around) {
        const float beside = *depth.pixel(std::clamp(x + around % 3 - 1, 0, depth.width - 1),
                                          std::clamp(y + around / 3 - 1, 0, depth.height - 1));
        *freeDepth.pixel(x, y) = std::min(*freeDepth.pixel(x, y), beside);
      }
    }
  }
}

}  // namespace

void addViewSummaries(size_t block, const BlockRun& run, const SharedModel& splats, ViewSummaries& summaries) {
  const std::unique_ptr<Renderer> renderer = Renderer::create();
  const DrawList list{{{splats, translationBy(run.origin)}}};
  Frame frame;
  for (const auto& [name, camera] : run.views) {
    ViewSummary& summary = summaries[name];
    if (summary.logColors.empty()) {
      summary.camera = reducedCamera(camera, std::max(1.0, std::max(camera.width, camera.height) / kSummarySide));
      summary.freeDepth = {summary.camera.width, summary.camera.height, 1};
      std::ranges::fill(summary.freeDepth.values, std::numeric_limits<float>::max());
    }
    renderer->render(list, summary.camera, {.color = false, .floatColor = true, .medianDepth = true}, frame);
    summary.logColors[block] = logOfMeanColor(frame.floatColor);
    lowerToNearest(frame.medianDepth, summary.freeDepth);
  }
}

// This fits a term for each view plus a term for each block by alternating least squares. The mean over all views does
// not move.
std::vector<Vec3> exposureGains(const ViewSummaries& summaries, size_t blockCount) {
  std::vector<Vec3d> excess(blockCount, Vec3d(0));
  for (int round = 0; round < kExposureRounds; ++round) {
    std::vector<Vec4d> sums(blockCount, Vec4d(0));
    for (const auto& [name, summary] : summaries) {
      const auto count = static_cast<double>(summary.logColors.size());
      Vec3d agreed(0);
      for (const auto& [block, color] : summary.logColors) agreed += (color - excess[block]) / count;
      for (const auto& [block, color] : summary.logColors) sums[block] += Vec4d(color - agreed, 1);
    }
    for (size_t block = 0; block < blockCount; ++block) excess[block] = Vec3d(sums[block]) / sums[block].w;
  }
  std::vector<Vec3> gains(blockCount);
  std::ranges::transform(excess, gains.begin(), [](const Vec3d& each) { return Vec3(glm::exp(-each)); });
  return gains;
}

FloaterTest::FloaterTest(const ViewSummaries& summaries, size_t block, const Region& region) {
  for (const auto& [name, summary] : summaries) {
    if (summary.logColors.contains(block)) continue;
    otherViews_.emplace_back(-region.depthOf(summary.camera.position), &summary);
    longestFocal_ = std::max(longestFocal_, summary.camera.focal.y);
  }
  std::ranges::sort(otherViews_);
}

bool FloaterTest::finds(const Vec3d& position, double size) const {
  for (const auto& [outside, summary] : otherViews_) {
    if (size * longestFocal_ < kFloaterPixels * outside) break;
    const Camera& camera = summary->camera;
    const std::optional<Vec3d> place = placeInPicture(camera, position);
    if (!place || size * camera.focal.y < kFloaterPixels * glm::distance(position, camera.position)) continue;
    const glm::ivec2 pixel(Vec2d(*place) * Vec2d(camera.width, camera.height));
    if (place->z < kFloaterDepth * *summary->freeDepth.pixel(pixel.x, pixel.y)) return true;
  }
  return false;
}

}  // namespace terrazzo::blocks
