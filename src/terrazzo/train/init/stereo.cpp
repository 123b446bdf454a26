#include "terrazzo/train/init/stereo.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "terrazzo/core/parallel.h"
#include "terrazzo/train/init/plane_sweep.h"
#include "terrazzo/train/run/random.h"

namespace terrazzo::train {
namespace {

constexpr size_t kSourcesPerView = 4;
constexpr size_t kJudgesPerView = 10;

// One view's part in stereo.
struct Reference {
  Thumbnail* thumbnail = nullptr;
  std::vector<const Thumbnail*> neighbours;  // the best for matching first
  SweptPlanes planes{};
  FloatImage inverseDepths;  // before other views have confirmed them
};

// Returns the nearest point in each cell of a coarse grid, since those behind it are probably hidden.
std::vector<Vec3d> frontmostPoints(const Thumbnail& thumbnail, std::span<const DatasetPoint> points) {
  constexpr size_t kMostPoints = 20'000;
  const int side = thumbnail.camera().height / 24 + 1;
  Image<const DatasetPoint*> cells(thumbnail.camera().width / side + 1, thumbnail.camera().height / side + 1, 1);
  for (size_t i = 0; i < points.size(); i += points.size() / kMostPoints + 1) {
    const std::optional<glm::ivec2> pixel = thumbnail.pixelOf(points[i].position);
    if (!pixel || !thumbnail.hasColor(*pixel, points[i].color)) continue;
    const DatasetPoint*& front = *cells.pixel(pixel->x / side, pixel->y / side);
    if (front == nullptr || thumbnail.depthOf(points[i].position) < thumbnail.depthOf(front->position))
      front = &points[i];
  }
  std::vector<Vec3d> front;
  for (const DatasetPoint* point : cells.values) {
    if (point != nullptr) front.push_back(point->position);
  }
  return front;
}

// A narrow angle gives poor depths, and a wide one or another scale gives patches that do not match.
double meritOfPair(const Thumbnail& own, const Thumbnail& other, std::span<const Vec3d> points) {
  constexpr double kBestAngle = 0.2;
  constexpr double kAngleSpread = 0.3;
  double merit = 0;
  for (const Vec3d& point : points) {
    if (!other.pixelOf(point)) continue;
    const Vec3d toOwn = own.camera().position - point;
    const Vec3d toOther = other.camera().position - point;
    const double angle = std::atan2(glm::length(glm::cross(toOwn, toOther)), glm::dot(toOwn, toOther));
    const double ratio = own.camera().focal.y * glm::length(toOther) / (other.camera().focal.y * glm::length(toOwn));
    const double byAngle = angle < kBestAngle ? std::pow(angle / kBestAngle, 2)
                                              : std::exp(-std::pow((angle - kBestAngle) / kAngleSpread, 2));
    merit += byAngle * std::pow(std::min(ratio, 1 / ratio), 2);
  }
  return merit;
}

std::vector<const Thumbnail*> neighboursOf(const Thumbnail& own, std::span<const Thumbnail> thumbnails,
                                           std::span<const Vec3d> points) {
  std::vector<std::pair<double, const Thumbnail*>> ranked;
  for (const Thumbnail& other : thumbnails) {
    if (const double merit = meritOfPair(own, other, points); merit > 0) ranked.emplace_back(-merit, &other);
  }
  std::ranges::sort(ranked);
  std::vector<const Thumbnail*> neighbours;
  neighbours.reserve(ranked.size());
  for (const auto& [merit, other] : ranked) neighbours.push_back(other);
  return neighbours;
}

// The planes are about a pixel of disparity apart. They reach nearer than the points do, which often miss the ground.
SweptPlanes planesFor(const Thumbnail& own, std::span<const Thumbnail* const> sources, std::span<const Vec3d> points,
                      double farthest) {
  constexpr double kFewestPlanes = 16;
  constexpr double kMostPlanes = 128;
  std::vector<double> depths;
  for (const Vec3d& point : points) depths.push_back(own.depthOf(point));
  std::ranges::sort(depths);
  const double middle = depths[depths.size() / 2];
  const bool isCutOut = own.isCutOut();
  const double near = std::clamp(0.6 * depths[depths.size() / 20], middle / 8, middle / (isCutOut ? 1.2 : 3));
  const double far = std::max(2 * near, isCutOut ? std::min(farthest, 2 * depths.back()) : farthest);
  double baseline = 0;
  for (const Thumbnail* source : sources)
    baseline += glm::distance(source->camera().position, own.camera().position) / static_cast<double>(sources.size());
  const double range = 1 / near - 1 / far;
  const double count = std::round(std::clamp(own.camera().focal.y * baseline * range, kFewestPlanes, kMostPlanes));
  return {1 / far, range / (count - 1), static_cast<int>(count)};
}

// `tolerance` is in planes.
FloatImage confirmedDepths(const Reference& own, std::span<const Reference> references, double tolerance) {
  std::vector<const Reference*> judges;
  for (const Thumbnail* neighbour : own.neighbours) {
    const auto found = std::ranges::find(references, neighbour, &Reference::thumbnail);
    if (found != references.end() && !found->inverseDepths.empty() && judges.size() < kJudgesPerView)
      judges.push_back(&*found);
  }
  const size_t needed = judges.size() >= kSourcesPerView ? 2 : 1;
  const Thumbnail& thumbnail = *own.thumbnail;
  FloatImage depths(thumbnail.camera().width, thumbnail.camera().height, 1);
  for (int y = 0; y < own.inverseDepths.height; ++y) {
    for (int x = 0; x < own.inverseDepths.width; ++x) {
      const float inverse = *own.inverseDepths.pixel(x, y);
      if (inverse == 0) continue;
      const Vec3d point = thumbnail.pointAt({x, y}, 1 / inverse);
      size_t agreeing = 0;
      for (const Reference* judge : judges) {
        const std::optional<glm::ivec2> pixel = judge->thumbnail->pixelOf(point);
        const double theirs = pixel ? *judge->inverseDepths.pixel(pixel->x, pixel->y) : 0;
        if (theirs > 0 && std::abs(theirs - 1 / judge->thumbnail->depthOf(point)) < tolerance * judge->planes.step)
          ++agreeing;
        if (agreeing == needed) break;
      }
      if (agreeing == needed) *depths.pixel(x, y) = 1 / inverse;
    }
  }
  return depths;
}

// Returns how many thumbnails have the point on their depths.
int sightingsOf(const Vec3d& point, std::span<const Thumbnail> thumbnails) {
  constexpr double kSameDepth = 0.03;
  int count = 0;
  for (const Thumbnail& thumbnail : thumbnails) {
    const std::optional<glm::ivec2> pixel = thumbnail.depth.empty() ? std::nullopt : thumbnail.pixelOf(point);
    if (pixel && std::abs(*thumbnail.depth.pixel(pixel->x, pixel->y) / thumbnail.depthOf(point) - 1) < kSameDepth)
      ++count;
  }
  return count;
}

}  // namespace

void addStereoDepths(std::span<Thumbnail> thumbnails, size_t count, std::span<const DatasetPoint> rough,
                     double farthest, const ProgressListener& listener) {
  std::vector<Reference> references;
  count = std::min(count, thumbnails.size());
  for (size_t i = 0; i < count; ++i) {
    if (Thumbnail& thumbnail = thumbnails[i * thumbnails.size() / count]; thumbnail.depth.empty())
      references.push_back({&thumbnail});
  }
  Progress progress(listener, "Matching photographs", references.size());
  parallelTasks(references.size(), [&](size_t index, int) {
    Reference& reference = references[index];
    const std::vector<Vec3d> points = frontmostPoints(*reference.thumbnail, rough);
    reference.neighbours = neighboursOf(*reference.thumbnail, thumbnails, points);
    if (!reference.neighbours.empty()) {
      const auto sources =
          std::span(reference.neighbours).first(std::min(kSourcesPerView, reference.neighbours.size()));
      reference.planes = planesFor(*reference.thumbnail, sources, points, farthest);
      reference.inverseDepths = sweepPlanes(*reference.thumbnail, sources, reference.planes);
    }
    progress.advance();
  });

  // With poor poses few depths agree closely, and rough ones are better than none.
  const auto countOf = [](const FloatImage& image) {
    return std::ssize(image.values) - std::ranges::count(image.values, 0.0F);
  };
  for (const double tolerance : {0.75, 2.0, 5.0}) {
    parallelTasks(references.size(), [&](size_t index, int) {
      references[index].thumbnail->depth = confirmedDepths(references[index], references, tolerance);
    });
    ptrdiff_t surplus = 0;
    for (const Reference& reference : references)
      surplus += 2 * countOf(reference.thumbnail->depth) - countOf(reference.inverseDepths);
    if (surplus >= 0) break;
  }
}

FloatImage awayFromEdges(const FloatImage& depths) {
  constexpr int kReach = 2;
  constexpr float kJump = 1.15F;
  FloatImage kept = depths;
  for (int y = 0; y < depths.height; ++y) {
    for (int x = 0; x < depths.width; ++x) {
      const float own = *depths.pixel(x, y);
      for (int row = std::max(0, y - kReach); row <= std::min(depths.height - 1, y + kReach); ++row) {
        for (int column = std::max(0, x - kReach); column <= std::min(depths.width - 1, x + kReach); ++column) {
          const float other = *depths.pixel(column, row);
          if (other > 0 && std::max(own, other) > kJump * std::min(own, other)) *kept.pixel(x, y) = 0;
        }
      }
    }
  }
  return kept;
}

std::vector<DatasetPoint> pointsOnDepths(std::span<const Thumbnail> thumbnails, size_t count, int seed) {
  constexpr double kCandidatesPerPoint = 4;
  constexpr float kPlainWeight = 0.02F;  // that of a pixel without detail
  constexpr float kMostDetail = 0.15F;
  struct Candidate {
    DatasetPoint point;
    float key;
  };
  double known = 0;
  for (const Thumbnail& thumbnail : thumbnails)
    known += static_cast<double>(std::ranges::count_if(thumbnail.depth.values, [](float depth) { return depth > 0; }));
  const double share = kCandidatesPerPoint * static_cast<double>(count) / std::max(known, 1.0);

  std::vector<std::vector<Candidate>> each(thumbnails.size());
  parallelTasks(thumbnails.size(), [&](size_t index, int) {
    const Thumbnail& thumbnail = thumbnails[index];
    Random random(seed, Random::kStereoPoints, index);
    for (int y = 0; y < thumbnail.depth.height; ++y) {
      for (int x = 0; x < thumbnail.depth.width; ++x) {
        const float depth = *thumbnail.depth.pixel(x, y);
        if (!(depth > 0) || thumbnail.contentAt({x, y}) != Thumbnail::kUnexplained || random.unit() >= share) continue;
        const Vec3d point = thumbnail.pointAt({x, y}, thumbnail.beforeFixedMeshes({x, y}, depth));
        // What many photographs show is probably the subject, so their overlap is not quite divided out.
        const float weight = (kPlainWeight + std::min(detailAt(thumbnail, {x, y}), kMostDetail)) /
                             std::pow(static_cast<float>(std::max(1, sightingsOf(point, thumbnails))), 0.75F);
        // The lowest values of exponential noise / weight are a sample by weight, without replacement.
        each[index].push_back({{point, thumbnail.colorAt({x, y})}, -std::log(1 - random.unit()) / weight});
      }
    }
  });
  std::vector<Candidate> all;
  for (const std::vector<Candidate>& some : each) all.insert(all.end(), some.begin(), some.end());
  std::ranges::stable_sort(all, {}, &Candidate::key);
  std::vector<DatasetPoint> points(std::min(count, all.size() / 2));
  for (size_t i = 0; i < points.size(); ++i) points[i] = all[i].point;
  return points;
}

}  // namespace terrazzo::train
