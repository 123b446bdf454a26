#include "model_files.h"

#include <fmt/format.h>

#include <algorithm>

#include "calls.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/model/anchors/baking.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/scene/load.h"

namespace terrazzo::python {
namespace {

template <class Kind>
SharedModel allOfKind(std::vector<Instance> instances, std::vector<std::string>& lost) {
  const bool isPlain = instances.size() == 1 && instances[0].worldFromModel == Mat4d(1) && instances[0].opacity == 1;
  if (isPlain && !instances[0].deformation && std::holds_alternative<Kind>(*instances[0].model))
    return instances[0].model;
  if (std::is_same_v<Kind, Gaussians> && std::ranges::any_of(instances, holdsAnchors)) {
    std::ranges::transform(instances, instances.begin(), withAnchorsBaked);
    lost.emplace_back(kBakedAnchorsWarning);
  }
  const auto bake = std::is_same_v<Kind, Gaussians>        ? bakedGaussians
                    : std::is_same_v<Kind, TriangleSplats> ? bakedTriangleSplats
                    : std::is_same_v<Kind, Mesh>           ? bakedMesh
                                                           : bakedPoints;
  SharedModel model = bake(instances, lost);
  if (!model) throw Error(fmt::format("holds no {}; Scene() takes any kind", kClassName<Kind>));
  reportOtherKinds(instances, *model, kClassName<Kind>, lost);
  return model;
}

}  // namespace

template <class Kind>
ModelOf<Kind> loadKind(const std::filesystem::path& path) {
  const Scene scene = released([&] { return loadScene({&path, 1}); });
  warn(loadWarnings(scene));
  std::vector<std::string> lost;
  const auto join = [&] { return allOfKind<Kind>(scene.drawList().instances, lost); };
  const SharedModel model = released([&] { return namingFile(path, join); });
  warn(lost, path);
  return {{model}};
}

template ModelOf<Gaussians> loadKind(const std::filesystem::path& path);
template ModelOf<TriangleSplats> loadKind(const std::filesystem::path& path);
template ModelOf<Mesh> loadKind(const std::filesystem::path& path);
template ModelOf<PointCloud> loadKind(const std::filesystem::path& path);

void saveModel(const AnyModel& model, const std::filesystem::path& path) {
  const SaveOptions options{.progress = signalListener(), .up = customaryUp(*model.shared)};
  const Instance instance{model.shared};
  warn(released([&] { return saveModels(path, {&instance, 1}, options); }).warnings, path);
}

}  // namespace terrazzo::python
