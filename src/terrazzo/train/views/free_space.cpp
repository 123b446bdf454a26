#include "terrazzo/train/views/free_space.h"

#include <algorithm>
#include <ranges>

#include "terrazzo/core/median.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/model/edit/spacing.h"
#include "terrazzo/train/views/camera_neighbours.h"

namespace terrazzo::train {
namespace {

constexpr size_t kMostPoints = 30'000;
constexpr size_t kPairsPerCamera = 24;
constexpr size_t kNeighboursOnPath = 2;
constexpr float kShareOnPath = 0.5F;
constexpr int kDrawDoublings = 7;  // a camera is the best of 1, 2, 4 ... or 64 random draws
constexpr double kViewHeight = 96;
constexpr double kWidestArc = 1.5;    // times the distance from the subject to the line between the cameras
constexpr float kClearShare = 0.97F;  // of a point's depth

bool showsPoint(const Thumbnail& thumbnail, const DatasetPoint& point) {
  const std::optional<glm::ivec2> pixel = thumbnail.pixelOf(point.position);
  return pixel && thumbnail.contentAt(*pixel) == Thumbnail::kUnexplained && thumbnail.hasColor(*pixel, point.color);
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

// The piece of surface that a point stands for, as a view shows it.
struct PieceInView {
  glm::ivec2 first{0};  // it covers the pixels from here to just under `end`
  glm::ivec2 end{0};
  glm::ivec2 pixel{0};  // of the point, if that is known to be visible
  float depth = 0;
  bool isVisible = false;
};

PieceInView projectPiece(const Camera& camera, const Vec3d& point, double radius, bool isShownByPair) {
  const Vec3d seen = (point - camera.position) * camera.worldFromCamera;
  if (!(seen.z > 0)) return {};
  const Vec2d at = Vec2d(seen) / seen.z * camera.focal + camera.principal;
  const Vec2d size(camera.width, camera.height);
  const bool isVisible = isShownByPair && at.x >= 0 && at.y >= 0 && at.x < size.x && at.y < size.y;
  const Vec2d reach = glm::max(camera.focal * (radius / seen.z), 1.0);
  return {glm::clamp(at - reach, Vec2d(0), size), glm::clamp(at + reach + 1.0, Vec2d(0), size),
          isVisible ? glm::ivec2(at) : glm::ivec2(0), static_cast<float>(seen.z), isVisible};
}

}  // namespace

FreeSpaceRegularizer::FreeSpaceRegularizer(const RoughScene& scene, std::span<const Thumbnail> thumbnails) {
  constexpr size_t kNeighbours = 3;
  constexpr double kWidestPiece = 2;  // times the usual spacing, so that a stray point shields nothing
  if (scene.measured == 0) return;
  const auto points = std::span(scene.points).first(scene.measured);
  const size_t stride = points.size() / kMostPoints + 1;
  for (size_t i = 0; i < points.size(); i += stride) points_.push_back(points[i].position);
  radii_ = findSpacings(points_, kNeighbours).ofPoint;
  const double widest = kWidestPiece * median(radii_);
  for (double& radius : radii_) radius = std::min(radius, widest);
  for (const Thumbnail& thumbnail : thumbnails) {
    TrainingView& trainingView = views_.emplace_back(TrainingView{thumbnail.camera()});
    for (size_t i = 0; i < points.size(); i += stride) trainingView.shows.push_back(showsPoint(thumbnail, points[i]));
  }
  for (size_t own = 0; own < views_.size(); ++own) {
    const std::vector<CameraNeighbour> others =
        nearestCameras(views_, &TrainingView::camera, own, kPairsPerCamera,
                       [](const CameraNeighbour& other) { return other.cosine >= 0; });
    for (size_t i = 0; i < others.size(); ++i) {
      const size_t before = pairs_.size();
      addPair(own, others[i].index);
      if (i < kNeighboursOnPath && pairs_.size() > before) pathPairs_.push_back(before);
    }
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
  // New views are likeliest where the photographer walked, which is from a camera to its nearest neighbours.
  const bool staysOnPath = !pathPairs_.empty() && random.unit() < kShareOnPath;
  for (int draws = staysOnPath ? 2 : 1 << static_cast<int>(random.unit() * kDrawDoublings); draws > 0; --draws) {
    const Pair& pair =
        pairs_[staysOnPath ? pathPairs_[random.next() % pathPairs_.size()] : random.next() % pairs_.size()];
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

// A pixel is free up to the nearest piece of surface in or beside it. So the edge of a nearer object is not eroded, and
// neither is a wall that the camera stands behind.
FreeSpaceRegularizer::View FreeSpaceRegularizer::choose(Random random) const {
  constexpr size_t kPointsPerTask = 1024;
  constexpr size_t kRowsPerBand = 6;
  const Sample sample = sampleFarFromCameras(random);
  const Camera& camera = sample.camera;
  const auto showsBoth = [&](size_t i) {
    return views_[sample.pair->from].shows[i] && views_[sample.pair->to].shows[i];
  };
  std::vector<std::vector<PieceInView>> pieces((points_.size() + kPointsPerTask - 1) / kPointsPerTask);
  parallelRanges(points_.size(), kPointsPerTask, [&](size_t begin, size_t end) {
    std::vector<PieceInView> own;
    for (size_t i = begin; i < end; ++i) {
      const PieceInView piece = projectPiece(camera, points_[i], radii_[i], showsBoth(i));
      if (piece.first.x < piece.end.x && piece.first.y < piece.end.y) own.push_back(piece);
    }
    pieces[begin / kPointsPerTask] = std::move(own);
  });

  FloatImage nearest(camera.width, camera.height, 1);
  FloatImage freeDepth(camera.width, camera.height, 1);
  std::ranges::fill(nearest.values, std::numeric_limits<float>::max());
  parallelRanges(camera.height, kRowsPerBand, [&](size_t begin, size_t end) {
    const auto top = static_cast<int>(begin);
    const auto bottom = static_cast<int>(end);
    for (const PieceInView& piece : std::views::join(pieces)) {
      for (int y = std::max(piece.first.y, top); y < std::min(piece.end.y, bottom); ++y) {
        for (int x = piece.first.x; x < piece.end.x; ++x)
          *nearest.pixel(x, y) = std::min(*nearest.pixel(x, y), piece.depth);
        if (piece.isVisible && y == piece.pixel.y) *freeDepth.pixel(piece.pixel.x, y) = kClearShare;
      }
    }
  });
  for (size_t i = 0; i < freeDepth.values.size(); ++i) freeDepth.values[i] *= nearest.values[i];
  return {camera, std::move(freeDepth)};
}

// Any one gap is sampled only now and then. So fog is cleared as soon as it is found, and sought at every step near the
// end.
void FreeSpaceRegularizer::apply(Method& method, Stage stage, int seed) const {
  constexpr size_t kStepsBetween = 4;
  constexpr double kEveryStepFrom = 0.85;
  constexpr int kMostTries = 16;
  if (empty() || stage.skipsFreeSpace || stage.isSolid() ||
      (stage.progress < kEveryStepFrom && stage.step % kStepsBetween != 0))
    return;
  const View view = choose(Random(seed, Random::kFreeSpace, stage.step));
  stage.isFreeSpaceView = stage.hidesBackdrop = true;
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
