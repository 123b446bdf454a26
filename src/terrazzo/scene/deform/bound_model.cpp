#include "terrazzo/scene/deform/bound_model.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/core/median.h"
#include "terrazzo/deform/binding_file.h"
#include "terrazzo/deform/transfer.h"
#include "terrazzo/geometry/subdivide.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/cameras/load.h"
#include "terrazzo/model/anchors/baking.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/scene/surface.h"

namespace terrazzo {
namespace {

bool holdsMesh(const SharedModel& model) { return std::holds_alternative<Mesh>(*model); }

std::shared_ptr<const Proxy> proxyFrom(Mesh mesh) {
  if (mesh.triangles.empty()) throw Error("has no triangles, so it cannot be a proxy");
  return std::make_shared<const Proxy>(std::move(mesh.positions), std::move(mesh.triangles));
}

// A format that splits vertices by their normals, or has none to share, numbers them anew in each pose. The corners of
// its faces still correspond.
std::optional<std::vector<Vec3>> matchedByCorners(const Proxy& proxy, const Mesh& moved) {
  if (moved.size() != proxy.faces().size() || moved.triangles == proxy.faces()) return std::nullopt;
  std::vector<Vec3> vertices = proxy.positions();
  std::vector<bool> known(vertices.size());
  for (size_t face = 0; face < moved.size(); ++face) {
    for (int corner = 0; corner < 3; ++corner) {
      const uint32_t vertex = proxy.faces()[face][corner];
      const Vec3& position = moved.positions[moved.triangles[face][corner]];
      if (known[vertex] && vertices[vertex] != position) return std::nullopt;
      known[vertex] = true;
      vertices[vertex] = position;
    }
  }
  return vertices;
}

double meanEdge(std::span<const Vec3> positions, std::span<const Triangle> faces) {
  double sum = 0;
  for (const Triangle& face : faces) sum += glm::distance(positions[face.x], positions[face.y]);
  return sum / static_cast<double>(faces.size());
}

// Returns the asset's models in its own frame: each mesh, and then one merged model for each other kind.
std::vector<SharedModel> modelsToBind(const Asset& asset, std::vector<std::string>& warnings) {
  std::vector<Instance> instances;
  std::vector<SharedModel> models;
  for (const Asset::Part& part : asset.parts) {
    if (isFarOut(Vec3d(part.assetFromModel[3]))) {
      throw Error("lies too far from the origin to be deformed; move it there with convert --translate");
    }
    instances.push_back(withAnchorsBaked({part.model, part.assetFromModel}));
    if (instances.back().model != part.model) warnings.emplace_back(kBakedAnchorsWarning);
    if (holdsMesh(part.model)) models.push_back(share(transformed(std::get<Mesh>(*part.model), part.assetFromModel)));
  }
  for (const auto bake : {bakedGaussians, bakedTriangleSplats, bakedPoints}) {
    if (SharedModel model = bake(instances, warnings)) models.push_back(std::move(model));
  }
  return models;
}

std::shared_ptr<const Proxy> madeProxy(std::span<const SharedModel> models, size_t faces, const BindOptions& options) {
  std::vector<Instance> instances;
  for (const SharedModel& model : models) instances.push_back({model});
  const auto viewpoint = options.cameras.empty() ? std::optional(Viewpoint::Outside) : std::nullopt;
  Surface surface = makeSurface(
      instances, {.cameras = options.cameras, .viewpoint = viewpoint, .faces = faces, .progress = options.progress});
  for (Vec3& position : surface.mesh.positions) position = Vec3d(position) + surface.origin;
  // Simplifying leaves long faces on flat parts, which could not bend.
  constexpr double kLongestEdge = 3;  // over the root of the number of faces, in diagonals
  const double diagonal = glm::length(boxAround(surface.mesh.positions).size());
  cutLongEdges(surface.mesh, kLongestEdge * diagonal / std::sqrt(faces));
  return proxyFrom(std::move(surface.mesh));
}

// Refuses a model that is very far from the proxy. All faces would be about equally near, so each search would visit
// them all.
void requireNear(const Model& model, const Proxy& proxy) {
  constexpr double kFarthest = 300;  // diagonals of the proxy
  constexpr size_t kProbes = 101;
  const Box box = boxAround(proxy.usedPositions());
  std::vector<double> distances;
  for (size_t i = 0; i < kProbes && elementCount(model) > 0; ++i) {
    distances.push_back(glm::distance(Vec3d(elementCenter(model, i * elementCount(model) / kProbes)), box.center()));
  }
  if (!distances.empty() && median(distances) > kFarthest * glm::length(box.size())) {
    throw Error("lies hundreds of times the proxy's size away from it; they must be in one frame");
  }
}

// Returns the median distance from the elements to their bound points, in diagonals of the proxy.
double usualGap(const Binding& binding) {
  constexpr size_t kMostProbes = 1001;
  const size_t elements = elementCount(*binding.model());
  std::vector<double> gaps;
  std::vector<Influence> influences;
  for (size_t i = 0, count = std::min(elements, kMostProbes); i < count; ++i) {
    binding.findInfluences(i * elements / count, influences);
    gaps.push_back(glm::length(binding.offsetOf(i * elements / count, influences)));
  }
  return gaps.empty() ? 0 : median(gaps) / glm::length(boxAround(binding.proxy().usedPositions()).size());
}

}  // namespace

BoundModel::BoundModel(const std::shared_ptr<const Asset>& asset, const ProxySource& source,
                       const ProgressListener& listener, const LoadOptions& loading)
    : modelFromProxyFile(source.placement.parentFromObject()) {
  const std::vector<SharedModel> models = modelsToBind(*asset, warnings);
  if (models.empty()) throw Error("has nothing to deform");
  if (!source.proxy.empty()) {
    proxyAsset = std::make_shared<const Asset>(loadAsset(source.proxy, asShape(loading)));
    for (const auto& [reason, count] : proxyAsset->dropped)
      warnings.push_back(fmt::format("its proxy lost {} {}", count, reason));
    proxy = namingFile(source.proxy, [&] { return proxyFrom(joinedParts(proxyAsset->parts, modelFromProxyFile)); });
  }
  if (!source.binding.empty()) {
    if (models.size() > 1) throw Error("has several models, and a saved binding is for one");
    bindings.push_back(
        std::make_shared<const Binding>(loadBinding(source.binding, models.front(), proxy, loading.context)));
    proxy = bindings.front()->sharedProxy();
    return;
  }
  if (!proxy && std::ranges::all_of(models, holdsMesh)) {
    proxyAsset = asset;
    modelFromProxyFile = Mat4d(1);
    proxy = proxyFrom(joinedParts(asset->parts, modelFromProxyFile));
    uint32_t first = 0;
    for (const SharedModel& model : models) {
      bindings.push_back(std::make_shared<const Binding>(bindOwnVertices(model, proxy, first)));
      first += elementCount(*model);
    }
    return;
  }
  BindOptions options{.by = source.by, .progress = listener};
  if (!source.cameras.empty()) options.cameras = loadCameras(source.cameras, &warnings, loading.context);
  proxyWasMade = !proxy;
  if (proxyWasMade) proxy = madeProxy(models, source.faces, options);
  requireNear(*models.front(), *proxy);
  for (const SharedModel& model : models)
    bindings.push_back(std::make_shared<const Binding>(bindModel(model, proxy, options)));
  constexpr double kSuspectGap = 0.15;
  if (const double gap = usualGap(*bindings.front()); gap > kSuspectGap) {
    warnings.push_back(fmt::format("lies {:.0f}% of the proxy's size away from it; are they in one frame?", 100 * gap));
  }
}

std::vector<Vec3> BoundModel::verticesOf(std::span<const Asset::Part> parts) const {
  if (proxyWasMade) throw Error("is a moved proxy, but no proxy at rest is given; 'terrazzo mesh' makes one");
  Mesh moved = joinedParts(parts, modelFromProxyFile);
  if (moved.positions.empty()) throw Error("has no mesh, so it cannot be a moved proxy");
  auto matched = matchedByCorners(*proxy, moved);
  proxy->validatePose(matched ? *matched : moved.positions);
  if (matched) return std::move(*matched);
  // Other faces on the same vertices are fine, as those of quads that are cut the other way.
  constexpr double kScrambled = 2.5;
  if (moved.size() > 0 && moved.triangles != proxy->faces() &&
      meanEdge(moved.positions, proxy->faces()) > kScrambled * meanEdge(moved.positions, moved.triangles)) {
    throw Error("has as many vertices as the proxy at rest, but in another order");
  }
  return std::move(moved.positions);
}

std::vector<Vec3> BoundModel::verticesOf(const Asset& asset) const {
  for (const auto& [reason, count] : asset.dropped) {
    if (reason.find("NaN") != std::string::npos) throw Error(fmt::format("has {} {}", count, reason));
  }
  return verticesOf(asset.parts);
}

std::vector<Instance> BoundModel::carriedTo(std::vector<Vec3> vertices) const {
  const auto moved =
      vertices == proxy->positions() ? nullptr : std::make_shared<const MovedProxy>(*proxy, std::move(vertices));
  std::vector<Instance> instances;
  for (const auto& binding : bindings) {
    Instance instance{.model = binding->model()};
    if (moved) instance.deformation = std::make_shared<const ProxyPose>(binding, moved);
    instances.push_back(holdsMesh(instance.model) ? withDeformationBaked(instance) : instance);
  }
  return instances;
}

}  // namespace terrazzo
