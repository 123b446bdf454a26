#include "terrazzo/train/views/free_space.h"

#include <algorithm>

namespace terrazzo::train {
namespace {

constexpr size_t kMostPoints = 30'000;
constexpr size_t kPairsPerCamera = 24;
constexpr int kDrawDoublings = 7;  // a camera is the best of 1, 2, 4 ... or 64 random draws
constexpr double kViewHeight = 96;
constexpr float kPointColorTolerance = 0.15F;  // a photograph that differs more from a point is taken not to see it
constexpr double kWidestArc = 1.5;             // times the distance from the subject to the line between the cameras
constexpr float kClearShare = 0.97F;           // of a point's depth

bool showsPoint(const Thumbnail& thumbnail, const DatasetPoint& point) {
  const std::optional<glm::ivec2> pixel = thumbnail.pixelOf(point.position);
  return pixel && thumbnail.contentAt(*pixel) == Thumbnail::kUnexplained &&
         glm::distance(thumbnail.colorAt(*pixel), point.color) < kPointColorTolerance;
}

// Interpolates two cameras on an arc about the subject, as a photographer would walk.
Camera cameraBetween(const Camera& from, const Camera& to, const Vec3d& subject, double share) {
  Camera camera = reducedCamera(from, std::max(1.0, from.height / kViewHeight));
  const Vec3d outward = glm::mix(from.position, to.position, share) - subject;
  const double radius = glm::mix(glm::distance(from.position, subject), glm::distance(to.position, subject), share);
  camera.position = subject + outward * std::min(kWidestArc, radius / glm::length(outward));
  camera.worldFromCamera =
      glm::mat3_cast(glm::slerp(glm::quat_cast(from.worldFromCamera), glm::quat_cast(to.worldFromCamera), share));
  return camera;
}

}  // namespace

FreeSpaceRegularizer::FreeSpaceRegularizer(std::span<const DatasetPoint> points,
                                           std::span<const Thumbnail> thumbnails) {
  if (points.empty()) return;
  const size_t stride = points.size() / kMostPoints + 1;
  for (size_t i = 0; i < points.size(); i += stride) points_.push_back(points[i].position);
  for (const Thumbnail& thumbnail : thumbnails) {
    TrainingView& trainingView = views_.emplace_back(TrainingView{thumbnail.camera()});
    for (size_t i = 0; i < points.size(); i += stride) trainingView.shows.push_back(showsPoint(thumbnail, points[i]));
  }
  for (size_t own = 0; own < views_.size(); ++own) {
    const Camera& camera = views_[own].camera;
    std::vector<std::pair<double, size_t>> others;
    for (size_t other = 0; other < views_.size(); ++other) {
      const Camera& near = views_[other].camera;
      if (other == own || glm::dot(near.worldFromCamera[2], camera.worldFromCamera[2]) < 0) continue;
      others.emplace_back(glm::distance(near.position, camera.position), other);
    }
    std::ranges::sort(others);
    for (size_t i = 0; i < std::min(kPairsPerCamera, others.size()); ++i) addPair(own, others[i].second);
  }
}

void FreeSpaceRegularizer::addPair(size_t from, size_t to) {
  // The nearest points count most, since far ones would pull the centre away from the subject.
  Vec3d sum(0);
  double weights = 0;
  for (size_t i = 0; i < points_.size(); ++i) {
    if (!views_[from].shows[i] || !views_[to].shows[i]) continue;
    const double weight = 1 / glm::distance(points_[i], views_[from].camera.position);
    sum += weight * points_[i];
    weights += weight;
  }
  if (weights > 0) pairs_.push_back({from, to, sum / weights});
}

// Floaters gather far from every training camera, and few pairs lead there. So this returns the farthest of several
// random cameras. Their number is random too, so narrow gaps are still sampled.
FreeSpaceRegularizer::Sample FreeSpaceRegularizer::sampleFarFromCameras(Random& random) const {
  Sample farthest;
  double widest = -1;
  for (int draws = 1 << static_cast<int>(random.unit() * kDrawDoublings); draws > 0; --draws) {
    const Pair& pair = pairs_[static_cast<size_t>(random.unit() * static_cast<double>(pairs_.size()))];
    const Camera camera = cameraBetween(views_[pair.from].camera, views_[pair.to].camera, pair.subject, random.unit());
    double gap = std::numeric_limits<double>::max();
    for (const TrainingView& trainingView : views_)
      gap = std::min(gap, glm::distance(trainingView.camera.position, camera.position));
    if (farthest.pair != nullptr && gap <= widest) continue;
    widest = gap;
    farthest = {&pair, camera};
  }
  return farthest;
}

// A pixel is free up to the nearest point in or beside it, so that the edge of a nearer object is not eroded.
FreeSpaceRegularizer::View FreeSpaceRegularizer::choose(Random random) const {
  const auto [pair, camera] = sampleFarFromCameras(random);
  FloatImage nearest(camera.width, camera.height, 1);
  FloatImage freeDepth(camera.width, camera.height, 1);
  std::ranges::fill(nearest.values, std::numeric_limits<float>::max());
  for (size_t i = 0; i < points_.size(); ++i) {
    const Vec3d seen = (points_[i] - camera.position) * camera.worldFromCamera;
    const Vec2d at = Vec2d(seen) / seen.z * camera.focal + camera.principal;
    if (!(seen.z > 0 && at.x >= 1 && at.y >= 1 && at.x < camera.width - 1 && at.y < camera.height - 1)) continue;
    const glm::ivec2 pixel(at);
    if (views_[pair->from].shows[i] && views_[pair->to].shows[i]) *freeDepth.pixel(pixel.x, pixel.y) = kClearShare;
    for (int around = 0; around < 9; ++around) {
      float& depth = *nearest.pixel(pixel.x + around % 3 - 1, pixel.y + around / 3 - 1);
      depth = std::min(depth, static_cast<float>(seen.z));
    }
  }
  for (size_t i = 0; i < freeDepth.values.size(); ++i) freeDepth.values[i] *= nearest.values[i];
  return {camera, std::move(freeDepth)};
}

// Any one gap is sampled only now and then. So fog is cleared as soon as it is found, and sought at every step near the
// end.
void FreeSpaceRegularizer::apply(Method& method, Stage stage, int seed) const {
  constexpr size_t kStepsBetween = 4;
  constexpr double kEveryStepFrom = 0.85;
  constexpr int kMostTries = 16;
  if (empty() || stage.isSolid() || (stage.progress < kEveryStepFrom && stage.step % kStepsBetween != 0)) return;
  const View view = choose(Random(seed, Random::kFreeSpace, stage.step));
  stage.isFreeSpaceView = true;
  const auto findsFog = [&](bool learnsFromFog) {
    return method.step({view.camera, stage, FreeSpaceTarget{&view.freeDepth, learnsFromFog}}).floaters == Floaters::Fog;
  };
  // Fog is cleared at the full learning rate, so once that has decayed the first step only looks for it.
  if (stage.rateScale < 1 && !findsFog(false)) return;
  stage.rateScale = 1;
  for (int tries = 0; tries < kMostTries; ++tries) {
    if (!findsFog(true)) return;
  }
}

}  // namespace terrazzo::train
