#include "terrazzo/scene/outline.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/model/anchors/decoder.h"
#include "terrazzo/model/deformation.h"
#include "terrazzo/model/edit/subset.h"
#include "terrazzo/model/primitives.h"
#include "terrazzo/model/splat_mask.h"
#include "terrazzo/scene/stream/streamed_model.h"

namespace terrazzo {
namespace {

// This is enough for percentiles, and quick for a model of any size.
constexpr size_t kMaxSamples = 20000;

// The background is what lies more than kCoreReach times as far from the middle as kCoreShare of the splats do.
// A uniform rod, the longest of shapes, reaches 1.4 times as far.
constexpr double kCoreShare = 0.7;
constexpr double kCoreReach = 3;

// Along any direction, a stray lies beyond the outermost kTailShare by more than kTailReach of the model's size.
constexpr double kTailShare = 0.01;
constexpr double kTailReach = 0.12;

// Splats over this many times the usual size probably belong to the sky. Their weight falls as they grow.
constexpr double kHugeSize = 20;

// A splat counts by its opacity, so that neither faint nor large ones weigh much.
struct Sample {
  Vec3d position;
  double radius;
  double weight;
};
using Samples = std::vector<Sample>;

// The directions from the middle of a cube to the whole points within `steps` of it, each once.
std::vector<Vec3d> spreadDirections(int steps) {
  std::vector<Vec3d> directions;
  for (int x = -steps; x <= steps; ++x) {
    for (int y = -steps; y <= steps; ++y) {
      for (int z = -steps; z <= steps; ++z) {
        if (std::gcd(std::gcd(x, y), z) == 1) directions.push_back(glm::normalize(Vec3d(x, y, z)));
      }
    }
  }
  return directions;
}

// The value of `measure` that `share` of the samples' weight does not exceed.
template <class Measure>
double quantile(const Samples& samples, double share, Measure measure) {
  std::vector<std::pair<double, double>> weighted;
  weighted.reserve(samples.size());
  double weightLeft = 0;
  for (const Sample& sample : samples) {
    weighted.emplace_back(measure(sample), sample.weight);
    weightLeft += share * sample.weight;
  }
  auto first = weighted.begin();
  for (auto last = weighted.end(); last - first > 1;) {
    const auto middle = first + (last - first) / 2;
    std::nth_element(first, middle, last);
    const double below = std::accumulate(first, middle, 0.0, [](double sum, auto item) { return sum + item.second; });
    if (below >= weightLeft) {
      last = middle;
    } else {
      weightLeft -= below;
      first = middle;
    }
  }
  return first->first;
}

template <PrimitiveKind Kind>
Samples samplePrimitives(const Kind& kind) {
  const size_t count = std::min(kind.size(), kMaxSamples);
  Samples samples;
  for (size_t sample = 0; sample < count; ++sample) {
    const size_t index = sample * kind.size() / count;
    double weight = 1;
    if constexpr (Splats<Kind>) weight = opacityFromLogit(kind.opacityLogits[index]);
    if (weight > 0) samples.push_back({centerOf(kind, index), radiusOf(kind, index), weight});
  }
  if (samples.empty()) return samples;
  const double huge = kHugeSize * quantile(samples, 0.25, [](const Sample& sample) { return sample.radius; });
  for (Sample& sample : samples) sample.weight *= sample.radius > huge ? huge / sample.radius : 1;
  return samples;
}

// Returns the radius of the core.
double dropBackground(Samples& samples) {
  Vec3d middle;
  for (int axis = 0; axis < 3; ++axis) {
    middle[axis] = quantile(samples, 0.5, [&](const Sample& sample) { return sample.position[axis]; });
  }
  const auto distance = [&](const Sample& sample) { return glm::distance(sample.position, middle); };
  const double core = quantile(samples, kCoreShare, distance);
  std::erase_if(samples, [&](const Sample& sample) { return distance(sample) > kCoreReach * core; });
  return core;
}

void dropStrays(Samples& samples, double size) {
  for (const Vec3d& direction : spreadDirections(1)) {
    const auto along = [&](const Sample& sample) { return glm::dot(sample.position, direction); };
    const double limit = quantile(samples, 1 - kTailShare, along) + kTailReach * size;
    std::erase_if(samples, [&](const Sample& sample) { return along(sample) > limit; });
  }
}

// The farthest point in each of 98 directions, moved outwards by `padding`.
template <class Point>
std::vector<Vec3d> extremePoints(const std::vector<Point>& points, double padding) {
  std::vector<Vec3d> extremes;
  if (points.empty()) return extremes;
  for (const Vec3d& direction : spreadDirections(2)) {
    Vec3d farthest = points.front();
    double reach = -kInfinity;
    for (const Vec3d point : points) {
      if (const double along = glm::dot(point, direction); along > reach) {
        reach = along;
        farthest = point;
      }
    }
    extremes.push_back(farthest + padding * direction);
  }
  return extremes;
}

// Captures and scans have outliers and a background, which are left out.
std::vector<Vec3d> outlineOf(const PrimitiveKind auto& kind) {
  Samples samples = samplePrimitives(kind);
  if (samples.empty()) return {};
  dropStrays(samples, 2 * dropBackground(samples));
  std::vector<Vec3> centers;
  centers.reserve(samples.size());
  for (const Sample& sample : samples) centers.emplace_back(sample.position);
  return extremePoints(centers, quantile(samples, 0.5, [](const Sample& sample) { return sample.radius; }));
}

std::vector<Vec3d> outlineOf(const Anchors& anchors) {
  std::vector<size_t> some(std::min(anchors.size(), kMaxSamples / anchors.splatsEach));
  for (size_t i = 0; i < some.size(); ++i) some[i] = i * anchors.size() / some.size();
  return outlineOf(meanViewGaussiansOf(anchors.picked(some)));
}

std::vector<Vec3d> outlineOf(const Mesh& mesh) {
  std::vector<bool> used(mesh.positions.size());
  for (const Triangle& triangle : mesh.triangles) used[triangle.x] = used[triangle.y] = used[triangle.z] = true;
  std::vector<Vec3> corners;
  for (size_t vertex = 0; vertex < used.size(); ++vertex) {
    if (used[vertex]) corners.push_back(mesh.positions[vertex]);
  }
  return extremePoints(corners, 0);
}

double enclosingRadius(std::span<const Vec3d> points) {
  const Vec3d center = boxAround(points).center();
  double radius = 0;
  for (const Vec3d& point : points) radius = std::max(radius, glm::distance(point, center));
  return radius;
}

// Intersects the outline's box with each keeping cut-out. Returns the corners of those boxes if they are tighter than
// the outline, and otherwise the outline.
std::vector<Vec3d> cutDown(std::vector<Vec3d> outline, const std::vector<Cutout>& cutouts) {
  const CutoutTest test(cutouts, Mat4d(1));
  if (test.keepsByDefault()) return outline;
  std::vector<Vec3d> corners;
  for (const CutoutTest::Volume& volume : test.volumes()) {
    const Box whole = boxAround(outline, volume.shapeFromFrame);
    const Box common{glm::max(whole.min, -1.0), glm::min(whole.max, 1.0)};
    if (volume.removes || glm::any(glm::greaterThan(common.min, common.max))) continue;
    const Mat4d worldFromShape = glm::inverse(volume.shapeFromFrame);
    for (const Vec3d& corner : cornersOf(common)) corners.push_back(transformPoint(worldFromShape, corner));
  }
  return enclosingRadius(corners) < enclosingRadius(outline) ? corners : outline;
}

using Outlines = std::map<SharedModel, std::vector<Vec3d>>;

// `known` is a cache. Afterwards it holds the outlines of these instances' models, and no others.
std::vector<Vec3d> placedOutlines(std::span<const Instance> instances, Outlines& known) {
  Outlines earlier = std::exchange(known, {});
  std::vector<Vec3d> points;
  for (Instance instance : instances) {
    constexpr size_t kMovedSamples = 4000;
    if (instance.opacity <= 0) continue;
    if (instance.deformation) {
      instance.model = share(PointCloud{instance.deformation->centers(kMovedSamples)});
    } else if (instance.mask) {
      instance.model = sharedSubsetOf(instance.model, instance.mask->indices(kMaxSamples), 0);
    }
    known.insert(earlier.extract(instance.model));
    const auto [outline, isNew] = known.try_emplace(instance.model);
    if (isNew) {
      validate(*instance.model);
      outline->second = std::visit([](const auto& kind) { return outlineOf(kind); }, *instance.model);
    }
    std::vector<Vec3d> placed = outline->second;
    for (Vec3d& point : placed) point = transformPoint(instance.worldFromModel, point);
    if (!std::holds_alternative<Mesh>(*instance.model)) placed = cutDown(std::move(placed), instance.style.cutouts);
    std::ranges::copy_if(placed, std::back_inserter(points), [](const Vec3d& point) { return isFinite(point); });
  }
  return points;
}

using Overviews = std::map<const StreamedModel*, std::vector<SharedModel>>;

// The coarsest level of a streamed model would do badly: its splats are huge, and too few to tell strays by.
std::vector<Instance> instancesToOutline(const Scene& scene, double time, Overviews& known) {
  std::vector<StreamedInstance> streamed;
  std::vector<Instance> instances = scene.drawList(time, streamed).instances;
  for (const auto& [model, pattern, surface] : streamed) {
    const auto [overview, isNew] = known.try_emplace(model.get());
    if (isNew) overview->second = model->overview();
    for (const SharedModel& part : overview->second) instances.emplace_back(pattern).model = part;
  }
  return instances;
}

}  // namespace

std::vector<Vec3d> outlinePoints(std::span<const Instance> instances) {
  Outlines known;
  return placedOutlines(instances, known);
}

std::vector<Vec3d> outlinePoints(const Scene& scene, const ProgressListener& listener) {
  constexpr int kSteps = 47;                // a prime, so that the moments do not keep step with a motion that repeats
  constexpr double kLastMoment = 1 - 1e-3;  // at the very end, a loop has started again
  const double duration = scene.duration();
  Overviews overviews;
  if (!(duration > 0)) return outlinePoints(instancesToOutline(scene, 0, overviews));
  Outlines known;
  std::vector<Vec3d> points;
  Progress progress(listener, "Framing the motion", kSteps + 1);
  for (int step = 0; step <= kSteps; ++step, progress.advance()) {
    const auto instances = instancesToOutline(scene, kLastMoment * duration * step / kSteps, overviews);
    const std::vector<Vec3d> extremes = extremePoints(placedOutlines(instances, known), 0);
    points.insert(points.end(), extremes.begin(), extremes.end());
  }
  return points;
}

}  // namespace terrazzo
