#include "terrazzo/train/init/depth_sweep.h"

#include <algorithm>
#include <cmath>

namespace terrazzo::train {

DepthSweep::DepthSweep(std::span<const Thumbnail> thumbnails, size_t own, double scale)
    : own_(thumbnails[own]), scale_(scale) {
  constexpr size_t kNeighbours = 8;
  const Camera& camera = own_.camera();
  for (const Thumbnail& other : thumbnails) {
    if (other.photo->hasAlpha) silhouettes_.push_back(&other);
    const bool facesAlike = glm::dot(other.camera().worldFromCamera[2], camera.worldFromCamera[2]) > 0.3;
    if (facesAlike && other.camera().position != camera.position) neighbours_.push_back(&other);
  }
  std::ranges::stable_sort(neighbours_, {}, [&](const Thumbnail* other) {
    return glm::distance(other->camera().position, camera.position);
  });
  neighbours_.resize(std::min(neighbours_.size(), kNeighbours));
}

std::optional<double> DepthSweep::depthAt(const glm::ivec2& pixel, double phase) const {
  constexpr int kSteps = 192;
  constexpr double kFarthest = 20;  // times the scale
  constexpr double kNearest = 0.1;
  // A blank wall agrees at any depth, so farther depths are favoured. A point that is too far does no harm, but one
  // that is too near is a floater in other views.
  constexpr double kCostOfNearing = 0.05 / kSteps;

  const Vec3d ray = own_.rayThrough(pixel);
  const Vec3 color = own_.colorAt(pixel);
  const double ratio = std::pow(kNearest / kFarthest, 1.0 / kSteps);
  double depth = kFarthest * scale_ * std::pow(ratio, phase);
  double least = kInfinity;
  std::optional<double> best;
  for (int step = 0; step < kSteps; ++step, depth *= ratio) {
    const Vec3d point = own_.camera().position + depth * ray;
    const double cost = disagreement(point, color) + kCostOfNearing * step;
    if (cost >= least || isCarvedAway(point)) continue;
    least = cost;
    best = depth;
  }
  return best;
}

// A view that differs much may only be occluded, so it costs no more than one that does not see the point.
double DepthSweep::disagreement(const Vec3d& point, const Vec3& color) const {
  constexpr double kUnrelated = 0.15;
  double sum = 0;
  for (const Thumbnail* other : neighbours_) {
    const std::optional<glm::ivec2> pixel = other->pixelOf(point);
    const bool shows = pixel && other->contentAt(*pixel) >= Thumbnail::kExplained;
    sum += shows ? std::min<double>(kUnrelated, glm::distance(other->colorAt(*pixel), color)) : kUnrelated;
  }
  return sum / static_cast<double>(std::max<size_t>(1, neighbours_.size()));
}

bool DepthSweep::isCarvedAway(const Vec3d& point) const {
  return std::ranges::any_of(silhouettes_, [&](const Thumbnail* other) {
    const std::optional<glm::ivec2> pixel = other->pixelOf(point);
    return pixel && other->contentAt(*pixel) == Thumbnail::kEmpty;
  });
}

}  // namespace terrazzo::train
