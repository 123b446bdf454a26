#include "terrazzo/train/init/depth_sweep.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/train/views/camera_neighbours.h"

namespace terrazzo::train {

DepthSweep::DepthSweep(std::span<const Thumbnail> thumbnails, size_t own, double scale)
    : own_(thumbnails[own]), scale_(scale) {
  constexpr size_t kNeighbours = 8;
  for (const Thumbnail& other : thumbnails) {
    if (other.photo->hasAlpha || !other.photo->mask.empty() || !other.depth.empty()) carvers_.push_back(&other);
  }
  const auto facesAlike = [](const CameraNeighbour& other) { return other.cosine > 0.3 && other.distance > 0; };
  for (const CameraNeighbour& other : nearestCameras(thumbnails, &Thumbnail::camera, own, kNeighbours, facesAlike))
    neighbours_.push_back(&thumbnails[other.index]);

  // Stereo spreads an object's depth a little past its outline, so only pixels well inside a known area are taken.
  constexpr int kInset = 3;
  const int stride = own_.depth.height / 48 + 1;
  const auto isKnown = [&](int x, int y) { return *own_.depth.pixel(x, y) > 0; };
  for (int y = kInset; y < own_.depth.height - kInset; y += stride) {
    for (int x = kInset; x < own_.depth.width - kInset; x += stride) {
      if (isKnown(x, y) && isKnown(x - kInset, y) && isKnown(x + kInset, y) && isKnown(x, y - kInset) &&
          isKnown(x, y + kInset))
        known_.emplace_back(x, y);
    }
  }
}

// Fits a plane to the known pixels of a like colour, of which the nearest count most. That continues a floor or a wall
// into its plain parts.
std::optional<double> DepthSweep::depthOfSurroundings(const glm::ivec2& pixel) const {
  constexpr size_t kFewestPixels = 60;
  constexpr double kFlattening = 1e-4;  // damps a slope that the pixels do not fix
  constexpr double kWidestRatio = 3;    // to their mean depth
  Mat3d moments(0);
  Vec3d sums(0);
  size_t count = 0;
  for (const glm::ivec2& other : known_) {
    if (!own_.hasColor(other, own_.colorAt(pixel))) continue;
    const Vec3d terms(Vec2d(other - pixel) / static_cast<double>(own_.camera().height), 1);
    const double nearness = 1 / (terms.x * terms.x + terms.y * terms.y + 0.005);
    moments += glm::outerProduct(terms, terms * (nearness * nearness));
    sums += terms * (nearness * nearness / *own_.depth.pixel(other.x, other.y));
    ++count;
  }
  if (count < kFewestPixels) return std::nullopt;
  for (int axis = 0; axis < 2; ++axis) moments[axis][axis] += kFlattening * moments[2][2];
  const double mean = sums.z / moments[2][2];
  return 1 / std::clamp((glm::inverse(moments) * sums).z, mean / kWidestRatio, mean * kWidestRatio);
}

std::optional<double> DepthSweep::depthAt(const glm::ivec2& pixel, double phase) const {
  constexpr int kSteps = 192;
  constexpr double kFarthest = 5;  // times the scale
  constexpr double kNearest = 0.1;
  // A blank wall agrees at any depth, so farther depths are favoured. A point that is too far does no harm, but one
  // that is too near is a floater in other views.
  constexpr float kPlainDetail = 0.03F;
  const double costOfNearing = (detailAt(own_, pixel) < kPlainDetail ? 0.5 : 0.05) / kSteps;
  constexpr double kCostOfStraying = 0.3;  // from the surroundings' depth, for each factor of e

  const std::optional<double> around = depthOfSurroundings(pixel);
  const Vec3 color = own_.colorAt(pixel);
  const double ratio = std::pow(kNearest / kFarthest, 1.0 / kSteps);
  double depth = kFarthest * scale_ * std::pow(ratio, phase);
  double least = kInfinity;
  std::optional<double> best;
  for (int step = 0; step < kSteps; ++step, depth *= ratio) {
    const Vec3d point = own_.pointAt(pixel, depth);
    const double prior = around ? kCostOfStraying * std::abs(std::log(depth / *around)) : costOfNearing * step;
    const double cost = prior < least ? prior + disagreement(point, color) : kInfinity;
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

// Alpha is exact, so one view decides. A far pixel or a depth may be mistaken, so those take two.
bool DepthSweep::isCarvedAway(const Vec3d& point) const {
  constexpr double kWellBefore = 0.9;  // of a known depth
  int objections = 0;
  for (const Thumbnail* other : carvers_) {
    const std::optional<glm::ivec2> pixel = other->pixelOf(point);
    if (!pixel) continue;
    const double known = other->depth.empty() ? 0 : *other->depth.pixel(pixel->x, pixel->y);
    if (other->contentAt(*pixel) == Thumbnail::kEmpty) objections += other->photo->hasAlpha ? 2 : 1;
    if (other->depthOf(point) < kWellBefore * known) ++objections;
    if (objections >= 2) return true;
  }
  return false;
}

}  // namespace terrazzo::train
