#include "model_files.h"

#include <fmt/format.h>

#include <algorithm>

#include "calls.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/model/anchors/baking.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/model/primitives.h"
#include "terrazzo/scene/load.h"

namespace terrazzo::python {
namespace {

SharedModel allOfKind(const Model& sample, std::vector<Instance> instances, std::vector<std::string>& lost) {
  const bool isPlain = instances.size() == 1 && instances[0].worldFromModel == Mat4d(1) && instances[0].opacity == 1;
  if (isPlain && !instances[0].deformation && !instances[0].mask && instances[0].model->index() == sample.index())
    return instances[0].model;
  if (std::holds_alternative<Gaussians>(sample) && std::ranges::any_of(instances, holdsAnchors)) {
    std::ranges::transform(instances, instances.begin(), withAnchorsBaked);
    lost.emplace_back(kBakedAnchorsWarning);
  }
  SharedModel model = bakedLike(sample, instances, lost);
  const char* className = kindNames(sample).type;
  if (!model) throw Error(fmt::format("holds no {}; Scene() takes any kind", className));
  reportOtherKinds(instances, *model, className, lost);
  return model;
}

}  // namespace

SharedModel loadLike(const Model& sample, const std::filesystem::path& path) {
  const Scene scene = released([&] { return loadScene({&path, 1}); });
  warn(loadWarnings(scene));
  std::vector<std::string> lost;
  const auto join = [&] { return allOfKind(sample, scene.drawList().instances, lost); };
  SharedModel model = released([&] { return namingFile(path, join); });
  warn(lost, path);
  return model;
}

void saveModel(const AnyModel& model, const std::filesystem::path& path) {
  const SaveOptions options{.progress = signalListener(), .up = customaryUp(*model.shared)};
  const Instance instance{model.shared};
  warn(released([&] { return saveModels(path, {&instance, 1}, options); }).warnings, path);
}

}  // namespace terrazzo::python
