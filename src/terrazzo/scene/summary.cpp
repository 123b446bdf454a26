#include "terrazzo/scene/summary.h"

#include "terrazzo/model/deformation.h"
#include "terrazzo/model/sh_texture/sh_texture.h"
#include "terrazzo/scene/stream/streamed_model.h"

#include <algorithm>
#include <set>

namespace terrazzo {
namespace {

void count(const Gaussians& splats, SceneSummary& summary) {
  summary.splats += splats.size();
  summary.shDegree = std::max(summary.shDegree, splats.shDegree);
  summary.antialiased |= splats.antialiased;
}

void count(const TriangleSplats& splats, SceneSummary& summary) {
  summary.triangleSplats += splats.size();
  summary.shDegree = std::max(summary.shDegree, splats.shDegree);
}

void count(const Anchors& anchors, SceneSummary& summary) {
  summary.anchors += anchors.size();
  summary.antialiased |= anchors.antialiased;
}

void count(const Mesh& mesh, SceneSummary& summary) {
  summary.triangles += mesh.size();
  if (!mesh.shTexture) return;
  summary.texels += mesh.shTexture->layout->texelCount();
  summary.shDegree = std::max(summary.shDegree, mesh.shTexture->degree);
}

void count(const PointCloud& cloud, SceneSummary& summary) { summary.points += cloud.size(); }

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
      count(model, summary);
      const std::vector<Vec3> moved =
          instance.deformation ? instance.deformation->centers(SIZE_MAX) : std::vector<Vec3>();
      for (const Vec3& position : instance.deformation ? moved : model.positions)
        summary.bounds.add(transformPoint(instance.worldFromModel, position));
    };
    std::visit(add, *instance.model);
  }
  return summary;
}

}  // namespace terrazzo
