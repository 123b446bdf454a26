#include "terrazzo/scene/evaluate/occluders.h"

#include "terrazzo/core/error.h"
#include "terrazzo/core/median.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/scene/evaluate/walk.h"

namespace terrazzo {
namespace {

// With all that is below it.
bool isShownWhole(const SceneObject& object, const ObjectState& state) {
  const Style& style = state.style;
  const bool isWhole = state.visible && !object.deform && !object.loadedSubset && style.cutouts.empty() &&
                       std::min({state.opacity, style.opacityScale, style.splatScale}) >= 1;
  return isWhole && std::ranges::all_of(object.children, [&](const SceneObject& child) {
           return isShownWhole(child, stateOf(child, state));
         });
}

// A proxy deviates from its surface by a fraction of its faces' size, however large the scene is.
double usualOccluderMargin(const Mesh& mesh) {
  constexpr double kShareOfEdge = 0.25;
  std::vector<double> edges;
  edges.reserve(mesh.size());
  for (const Triangle& face : mesh.triangles) {
    const auto length = [&](int k) {
      return glm::distance(mesh.positions[face[k]], mesh.positions[face[(k + 1) % 3]]);
    };
    const double perimeter = length(0) + length(1) + length(2);
    if (std::isfinite(perimeter)) edges.push_back(perimeter / 3);
  }
  return edges.empty() ? 0 : kShareOfEdge * median(edges);
}

}  // namespace

RoughMesh loadRoughMesh(const std::filesystem::path& file, const char* role, const LoadOptions& options) {
  const Asset asset = loadAsset(file, options);
  const Vec3d origin = asset.parts.empty() ? Vec3d(0) : asset.parts.front().assetFromModel[3];
  Mesh mesh = joinedParts(asset.parts, translationBy(-origin));
  if (mesh.triangles.empty()) throw FileError(file, std::string("has no triangles, so it cannot be ") + role);
  return {std::move(mesh), origin};
}

std::shared_ptr<const Occluder> occluderOf(RoughMesh rough) {
  const double margin = usualOccluderMargin(rough.mesh);
  return std::make_shared<const Occluder>(Occluder{share(std::move(rough.mesh)), translationBy(rough.origin), margin});
}

std::shared_ptr<const Occluder> loadOccluder(const std::filesystem::path& file, const LoadOptions& options) {
  return occluderOf(loadRoughMesh(file, "an occluder", options));
}

void addOccluder(const PlacedObject& placed, size_t firstInstance, DrawList& list) {
  const SceneObject& object = placed.object;
  if (!object.loadedOccluder || !isShownWhole(object, placed)) return;
  const Occluder& own = *object.loadedOccluder;
  list.occluders.push_back({own.mesh, placed.worldFromObject * own.worldFromMesh,
                            object.occluderMargin.value_or(own.margin), firstInstance,
                            list.instances.size() - firstInstance});
}

}  // namespace terrazzo
