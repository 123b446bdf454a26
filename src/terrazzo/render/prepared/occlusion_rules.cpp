#include "terrazzo/render/prepared/occlusion_rules.h"

#include "terrazzo/render/prepared/groups.h"

namespace terrazzo {
namespace {

size_t costOfDrawing(const Model& model) {
  constexpr size_t kSplatsPerTriangle = 4;  // a triangle costs about as much to draw as this many splats
  const size_t groups = groupsFor(std::visit([](const auto& kind) { return kind.size(); }, model));
  if (const auto* anchors = std::get_if<Anchors>(&model)) return groups * anchors->splatsEach;
  return std::holds_alternative<Mesh>(model) ? groups * kSplatsPerTriangle : groups;
}

}  // namespace

size_t hidableWork(std::span<const Instance> instances, size_t enough) {
  size_t work = 0;
  for (const Instance& instance : instances) {
    if (work >= enough) break;
    if (instance.opacity > 0) work += costOfDrawing(*instance.model);
  }
  return work;
}

std::optional<size_t> trainingProxyOf(const Pass& pass, size_t instance) {
  const auto* anchors = std::get_if<Anchors>(pass.instances[instance].model.get());
  if (anchors == nullptr || !anchors->margin) return std::nullopt;
  for (size_t index = 0; index < pass.occluders.size(); ++index) {
    const Occluder& occluder = pass.occluders[index];
    if (instance >= occluder.firstInstance && instance - occluder.firstInstance < occluder.instanceCount) return index;
  }
  return std::nullopt;
}

}  // namespace terrazzo
