#include "terrazzo/model/edit/selection.h"

#include <numeric>

#include "terrazzo/model/edit/subset.h"

namespace terrazzo {
namespace {

std::string nounFor(const Gaussians& /*kind*/) { return "splats"; }
std::string nounFor(const TriangleSplats& /*kind*/) { return "triangle splats"; }
std::string nounFor(const Mesh& /*kind*/) { return "triangles"; }
std::string nounFor(const PointCloud& /*kind*/) { return "points"; }
std::string nounFor(const Anchors& /*kind*/) { return "anchors"; }

Vec3d centerOf(const auto& kind, size_t index) { return kind.positions[index]; }

Vec3d centerOf(const TriangleSplats& splats, size_t splat) { return splats.centerOf(splat); }

Vec3d centerOf(const Mesh& mesh, size_t face) {
  Vec3d sum(0);
  for (int corner = 0; corner < 3; ++corner) sum += mesh.positions[mesh.triangles[face][corner]];
  return sum / 3.0;
}

}  // namespace

Selection::Selection(Instance instance)
    : instance_(std::move(instance)), kept_(std::visit([](const auto& kind) { return kind.size(); }, model())) {
  std::iota(kept_.begin(), kept_.end(), size_t{0});
}

Vec3d Selection::center(size_t index) const {
  const Vec3d inModel = std::visit([&](const auto& kind) { return centerOf(kind, index); }, model());
  return transformPoint(instance_.worldFromModel, inModel);
}

Instance Selection::result(int maxShDegree) const {
  Instance instance = instance_;
  instance.model = sharedSubsetOf(instance_.model, kept_, maxShDegree);
  return instance;
}

std::string Selection::noun() const {
  return std::visit([](const auto& kind) { return nounFor(kind); }, model());
}

}  // namespace terrazzo
