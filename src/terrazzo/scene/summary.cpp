#include "terrazzo/scene/summary.h"

#include "terrazzo/model/deformation.h"
#include "terrazzo/model/sh_texture/sh_texture.h"
#include "terrazzo/model/splat_mask.h"
#include "terrazzo/scene/stream/streamed_model.h"

#include <algorithm>
#include <set>

namespace terrazzo {
namespace {

void count(const Gaussians& splats, size_t shown, SceneSummary& summary) {
  summary.splats += shown;
  summary.shDegree = std::max(summary.shDegree, splats.shDegree);
  summary.antialiased |= splats.antialiased;
}

void count(const TriangleSplats& splats, size_t shown, SceneSummary& summary) {
  summary.triangleSplats += shown;
  summary.shDegree = std::max(summary.shDegree, splats.shDegree);
}

void count(const Anchors& anchors, size_t shown, SceneSummary& summary) {
  summary.anchors += shown;
  summary.antialiased |= anchors.antialiased;
}

void count(const Mesh& mesh, size_t shown, SceneSummary& summary) {
  summary.triangles += shown;
  if (!mesh.shTexture) return;
  summary.texels += mesh.shTexture->layout->texelCount();
  summary.shDegree = std::max(summary.shDegree, mesh.shTexture->degree);
}

void count(const PointCloud& /*cloud*/, size_t shown, SceneSummary& summary) { summary.points += shown; }

}  // namespace

SceneSummary summarize(const Scene& scene) {
  SceneSummary summary;
  std::set<const Asset*> seen;
  scene.forEachPlaced([&](const PlacedObject& placed) {
    ++summary.objects;
    if (placed.object.streamed && placed.visible) summary.splats += placed.object.streamed->splatsLeftOnDisk;
    if (!seen.insert(placed.object.asset.get()).second) return;
    for (const auto& [reason, dropped] : placed.object.asset->dropped) summary.dropped[reason] += dropped;
    summary.unread.insert(placed.object.asset->unread.begin(), placed.object.asset->unread.end());
  });
  for (const Instance& instance : scene.drawList().instances) {
    const auto add = [&](const auto& model) {
      count(model, instance.mask ? instance.mask->count() : model.size(), summary);
      const std::vector<Vec3> moved =
          instance.deformation ? instance.deformation->centers(SIZE_MAX) : std::vector<Vec3>();
      const std::vector<Vec3>& positions = instance.deformation ? moved : model.positions;
      // A triangle splat has three positions.
      for (size_t i = 0; i < positions.size(); ++i) {
        if (!instance.mask || instance.mask->has(i * model.size() / positions.size()))
          summary.bounds.add(transformPoint(instance.worldFromModel, positions[i]));
      }
    };
    std::visit(add, *instance.model);
  }
  return summary;
}

}  // namespace terrazzo
