#include "terrazzo/scene/surface/auto_occluder.h"

#include <algorithm>
#include <map>
#include <set>

#include "terrazzo/core/optics.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/geometry/simplify.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/evaluate/occluders.h"
#include "terrazzo/scene/surface/viewpoints.h"

namespace terrazzo::surface {
namespace {

constexpr size_t kOccluderFaces = 3'000;

// A face has four quarters: one at each corner, and then its middle. This numbers those of all faces.
uint32_t quarterOf(const SurfacePoint& point) {
  const Vec3 weights = point.weights();
  return 4 * point.face + (weights.x > 0.5F ? 0 : weights.y > 0.5F ? 1 : weights.z > 0.5F ? 2 : 3);
}

// A hole in a wall stops all culling through it, so only the quarter of a face that leaks is taken out.
void removeQuarters(const std::set<uint32_t>& quarters, Mesh& mesh) {
  std::vector<Triangle> kept;
  for (uint32_t face = 0; face < mesh.size(); ++face) {
    const Triangle own = mesh.triangles[face];
    if (quarters.lower_bound(4 * face) == quarters.lower_bound(4 * face + 4)) {
      kept.push_back(own);
      continue;
    }
    const Triangle middles = Triangle(0, 1, 2) + static_cast<uint32_t>(mesh.positions.size());
    for (int k = 0; k < 3; ++k)
      mesh.positions.push_back((mesh.positions[own[k]] + mesh.positions[own[(k + 1) % 3]]) / 2.0F);
    for (int k = 0; k < 4; ++k) {
      if (!quarters.contains(4 * face + k))
        kept.push_back(k < 3 ? Triangle(own[k], middles[k], middles[(k + 2) % 3]) : middles);
    }
  }
  mesh.triangles = std::move(kept);
}

// Returns the quarters behind which the splats still show in one view: glass, a thin curtain, or a corner that
// simplifying has pushed into a doorway.
std::vector<uint32_t> leakingQuarters(const Occluder& occluder, const RayCaster& caster, DrawList list,
                                      const Camera& camera) {
  constexpr int kVisibleChange = 60;
  constexpr int kLeastPixels = 2;
  constexpr double kLeastShare = 0.1;
  const Optics optics(camera);
  const Mat4d meshFromCamera = glm::inverse(camera.cameraFromObject(occluder.worldFromMesh));
  FloatImage limits(camera.width, camera.height, 1);
  std::vector<uint32_t> quarters(limits.values.size());
  for (size_t pixel = 0; pixel < quarters.size(); ++pixel) {
    const Ray ray = optics.rayThrough(Vec2d(pixel % camera.width, pixel / camera.width) + 0.5);
    const Vec3d origin = transformPoint(meshFromCamera, ray.origin);
    const std::optional<RayCaster::Hit> hit = caster.firstHit(origin, Mat3d(meshFromCamera) * ray.direction);
    if (!hit) continue;
    quarters[pixel] = quarterOf(hit->point);
    limits.values[pixel] =
        static_cast<float>(glm::distance(origin, Vec3d(hit->position)) / glm::length(ray.direction) + occluder.margin);
  }
  const std::unique_ptr<Renderer> renderer = Renderer::create();
  const ByteImage whole = renderer->render(list, camera).color;
  list.depthBuffer = std::make_shared<const FloatImage>(std::move(limits));
  const ByteImage inFront = renderer->render(list, camera).color;
  std::map<uint32_t, glm::ivec2> counts;  // of a quarter's pixels, and of those that leak
  for (size_t pixel = 0; pixel < quarters.size(); ++pixel) {
    int change = 0;
    for (size_t i = 4 * pixel; i < 4 * pixel + 3; ++i) change = std::max(change, whole.values[i] - inFront.values[i]);
    if (list.depthBuffer->values[pixel] > 0) counts[quarters[pixel]] += glm::ivec2(1, change > kVisibleChange);
  }
  std::vector<uint32_t> leaking;
  for (const auto& [quarter, count] : counts) {
    if (count.y >= kLeastPixels && count.y >= kLeastShare * count.x) leaking.push_back(quarter);
  }
  return leaking;
}

}  // namespace

std::shared_ptr<const Occluder> makeOccluder(const Surface& surface, std::span<const Instance> instances,
                                             const ProgressListener& listener) {
  constexpr int kViewSide = 128;
  constexpr double kMarginFactor = 2;       // the splats of a real wall reach well behind it
  constexpr double kLeastMarginVoxels = 8;  // on a plain shape, most faces are tiny ones at its rim
  Mesh mesh = simplified({surface.mesh.positions, surface.mesh.triangles}, kOccluderFaces);
  Occluder occluder = *occluderOf({mesh, surface.origin});
  occluder.margin = std::max(kMarginFactor * occluder.margin, kLeastMarginVoxels * surface.voxel);
  Subject subject(instances, std::nullopt, listener);
  const std::vector<Camera> cameras = chooseCameras(subject, std::nullopt).cameras;
  DrawList list{{instances.begin(), instances.end()}};
  // In so small a view, the usual filter would close the gaps that are looked for.
  for (Instance& instance : list.instances) instance.style.filterVariance = 0.15F;
  const RayCaster caster(mesh.positions, mesh.triangles);
  std::vector<std::vector<uint32_t>> leaking(cameras.size());
  Progress progress(listener, "Checking the occluder", cameras.size());
  parallelTasks(cameras.size(), [&](size_t view, int) {
    const Camera& camera = cameras[view];
    leaking[view] = leakingQuarters(occluder, caster, list,
                                    camera.resized(kViewSide * camera.width / camera.height + 1, kViewSide));
    progress.advance();
  });
  std::set<uint32_t> all;
  for (const std::vector<uint32_t>& quarters : leaking) all.insert(quarters.begin(), quarters.end());
  removeQuarters(all, mesh);
  occluder.mesh = share(std::move(mesh));
  return std::make_shared<const Occluder>(std::move(occluder));
}

}  // namespace terrazzo::surface
