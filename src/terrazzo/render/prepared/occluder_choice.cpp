#include "terrazzo/render/prepared/occluder_choice.h"

#include <algorithm>
#include <atomic>
#include <memory>
#include <numeric>

#include "terrazzo/core/optics.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/model/primitives.h"
#include "terrazzo/render/light/mesh_groups.h"
#include "terrazzo/render/prepared/lanes.h"
#include "terrazzo/render/prepared/occlusion_rules.h"

namespace terrazzo {
namespace {

// Costs, in units of projecting and sorting one splat. They were measured on a CPU, in a scanned flat.
constexpr double kCostOfPixel = 0.6;
constexpr double kDepthCostOfPixel = 0.06;
constexpr double kCostOfFaceInView = 4;
constexpr double kCostOfDrawnFace = 16;
constexpr double kSmallFrame = 1e5;     // a frame that costs less is over before the estimate would pay
constexpr double kBearableLoss = 0.02;  // of the frame
constexpr size_t kSampledPrimitives = 384;
constexpr size_t kSampledFaces = 96;
constexpr size_t kMostJudged = 8;

struct SeenPoint {
  Vec3d point;  // in the camera's frame
  double radius;
};

bool isInPicture(const Vec3d& point, const Camera& camera, const Optics& optics) {
  if (!(optics.depthOf(point) > 0)) return false;
  const Vec2d pixel = optics.pixelOf(point);
  return pixel.x >= 0 && pixel.y >= 0 && pixel.x < camera.width && pixel.y < camera.height;
}

// Primitives at even steps through the work of all instances, of which those in view are kept.
struct WorkInView {
  std::vector<SeenPoint> samples;
  double each = 0;  // the cost that a sample stands for

  WorkInView(const Pass& pass, const Optics& optics) {
    const auto workOf = [](const Instance& instance) {
      return static_cast<double>(hidableWork({&instance, 1}) * kLanes);
    };
    for (const Instance& instance : pass.instances) each += workOf(instance) / kSampledPrimitives;
    double next = each / 2;
    for (const Instance& instance : pass.instances) {
      const double work = workOf(instance);
      for (; next < work; next += each) {
        const Mat4d cameraFromModel = pass.camera.cameraFromObject(instance.worldFromModel);
        std::visit(
            [&](const auto& kind) {
              const auto index = static_cast<size_t>(next / work * static_cast<double>(kind.size()));
              const Vec3d point = transformPoint(cameraFromModel, centerOf(kind, index));
              if (isInPicture(point, pass.camera, optics))
                samples.push_back({point, radiusOf(kind, index) * glm::length(Vec3d(cameraFromModel[0]))});
            },
            *instance.model);
      }
      next -= work;
    }
  }
};

class OccluderRays {
 public:
  OccluderRays(const Occluder& occluder, const Camera& camera, DerivedCache& cache)
      : mesh_(std::get<Mesh>(*occluder.mesh)),
        caster_(cache.get<std::unique_ptr<RayCaster>>(occluder.mesh,
                                                      [&] {
                                                        validate(*occluder.mesh);
                                                        return std::make_unique<RayCaster>(mesh_.positions,
                                                                                           mesh_.triangles);
                                                      })),
        camera_(camera),
        cameraFromMesh_(camera.cameraFromObject(occluder.worldFromMesh)),
        meshFromCamera_(glm::inverse(cameraFromMesh_)),
        margin_(occluder.margin * largestStretch(Mat3d(cameraFromMesh_))) {}

  // The depth pyramid hides a primitive only if there is no hole anywhere near it.
  bool hides(const SeenPoint& seen) const {
    constexpr double kNearPixels = 8;
    const bool parallel = camera_.lens.projection == Projection::Orthographic;
    const double reach = 2 * seen.radius + kNearPixels / camera_.focal.x * (parallel ? 1 : glm::length(seen.point));
    return std::ranges::all_of(std::array<Vec2d, 4>{{{1, 1}, {-1, -1}, {1, -1}, {-1, 1}}}, [&](const Vec2d& corner) {
      const Vec3d to = seen.point + Vec3d(corner * reach, 0);
      const Vec3d from = parallel ? Vec3d(to.x, to.y, 0) : Vec3d(0);
      const double share = 1 - (margin_ + seen.radius) / glm::distance(from, to);
      return (*caster_)
          ->firstHit(transformPoint(meshFromCamera_, from), Mat3d(meshFromCamera_) * (to - from),
                     static_cast<float>(share))
          .has_value();
    });
  }

  double countHidden(std::span<const SeenPoint> points) const {
    constexpr size_t kPointsPerTask = 16;
    std::atomic<int64_t> count = 0;
    parallelRanges(points.size(), kPointsPerTask, [&](size_t begin, size_t end) {
      count +=
          std::ranges::count_if(points.subspan(begin, end - begin), [&](const SeenPoint& own) { return hides(own); });
    });
    return static_cast<double>(count);
  }

  // Faces that the occluder itself hides are mostly culled in their clusters.
  double costOfFaces(const Optics& optics) const {
    std::vector<SeenPoint> faces;
    for (size_t sample = 0; sample < kSampledFaces && mesh_.size() > 0; ++sample) {
      const size_t face = sample * mesh_.size() / kSampledFaces;
      const SeenPoint seen{transformPoint(cameraFromMesh_, centerOf(mesh_, face)),
                           radiusOf(mesh_, face) * glm::length(Vec3d(cameraFromMesh_[0]))};
      if (isInPicture(seen.point, camera_, optics)) faces.push_back(seen);
    }
    const double cost = kCostOfDrawnFace * static_cast<double>(faces.size()) -
                        (kCostOfDrawnFace - kCostOfFaceInView) * countHidden(faces);
    return cost * static_cast<double>(mesh_.size()) / kSampledFaces;
  }

 private:
  const Mesh& mesh_;
  std::shared_ptr<const std::unique_ptr<RayCaster>> caster_;
  const Camera& camera_;
  Mat4d cameraFromMesh_;
  Mat4d meshFromCamera_;
  double margin_;
};

// Returns the occluders' indices, from the one that looks largest.
std::vector<size_t> bySizeInView(const Pass& pass, DerivedCache& cache) {
  std::vector<double> sizes;
  for (const Occluder& occluder : pass.occluders) {
    const Box box = worldBoxOf({occluder.mesh, occluder.worldFromMesh}, cache);
    const double size = glm::length(box.size()) / glm::distance(box.center(), pass.camera.position);
    sizes.push_back(box.empty() || std::isnan(size) ? 0 : size);
  }
  std::vector<size_t> order(sizes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(), [&](size_t index) { return sizes[index]; });
  return order;
}

}  // namespace

std::vector<Occluder> occludersThatPay(const Pass& pass, DerivedCache& cache) {
  if (pass.occluders.empty()) return {};
  const Optics optics(pass.camera);
  const WorkInView work(pass, optics);
  const double pixels = static_cast<double>(pass.camera.width) * pass.camera.height;
  const double frame = kCostOfPixel * pixels + work.each * static_cast<double>(work.samples.size());
  if (frame < kSmallFrame) return {pass.occluders.begin(), pass.occluders.end()};

  // The largest are judged one by one, and share the depth pass's fixed cost. The rest go along with them.
  const std::vector<size_t> order = bySizeInView(pass, cache);
  std::vector<bool> isKept(order.size(), true);
  double gain = -kDepthCostOfPixel * pixels;
  for (const size_t index : std::span(order).first(std::min(kMostJudged, order.size()))) {
    const OccluderRays rays(pass.occluders[index], pass.camera, cache);
    const double own = work.each * rays.countHidden(work.samples) - rays.costOfFaces(optics);
    isKept[index] = own > -kBearableLoss * frame / kMostJudged;
    if (isKept[index]) gain += own;
  }
  if (gain < -kBearableLoss * frame) isKept.assign(order.size(), false);
  // Anchors that were trained behind an occluder need it to look right.
  for (size_t instance = 0; instance < pass.instances.size(); ++instance) {
    if (const std::optional<size_t> proxy = trainingProxyOf(pass, instance)) isKept[*proxy] = true;
  }
  std::vector<Occluder> kept;
  for (size_t index = 0; index < order.size(); ++index) {
    if (isKept[index]) kept.push_back(pass.occluders[index]);
  }
  return kept;
}

}  // namespace terrazzo
