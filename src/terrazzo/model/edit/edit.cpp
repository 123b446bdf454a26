#include "terrazzo/model/edit/edit.h"

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/error.h"
#include "terrazzo/model/edit/selection.h"
#include "terrazzo/model/edit/strays.h"
#include "terrazzo/model/edit/style_baking.h"

namespace terrazzo {
namespace {

void crop(Selection& selection, const Edits& edits, Dropped& dropped) {
  if (const auto& box = edits.box) {
    selection.dropIf("outside the box", dropped,
                     [&](size_t index) { return !contains(*box, selection.center(index)); });
  }
  if (const auto& sphere = edits.sphere) {
    selection.dropIf("outside the sphere", dropped, [&](size_t index) {
      return glm::distance(selection.center(index), sphere->center) > sphere->radius;
    });
  }
}

void dropFaint(Selection& selection, double minOpacity, Dropped& dropped) {
  const auto drop = [&]<class Kind>(const Kind& kind) {
    if constexpr (Splats<Kind>) {
      selection.dropIf("that are faint", dropped, [&](size_t splat) {
        return opacityFromLogit(kind.opacityLogits[splat]) * selection.opacity() < minOpacity;
      });
    } else if constexpr (std::is_same_v<Kind, Anchors>) {
      throw Error("anchors have no stored opacity to filter by; convert them to Gaussians");
    }
  };
  if (minOpacity > 0) std::visit(drop, selection.model());
}

void dropStrays(std::vector<Selection>& selections, double factor, Dropped& dropped, const ProgressListener& listener) {
  const auto canStray = [](const Selection& selection) { return !std::holds_alternative<Mesh>(selection.model()); };
  std::vector<Vec3d> centers;
  for (const Selection& selection : selections) {
    if (!canStray(selection)) continue;
    for (const size_t index : selection.kept()) centers.push_back(selection.center(index));
  }
  const std::vector<bool> strays = findStrays(centers, factor, listener);
  size_t next = 0;
  for (Selection& selection : selections) {
    if (canStray(selection)) selection.dropIf("that stray", dropped, [&](size_t) { return strays[next++]; });
  }
}

}  // namespace

std::vector<Instance> edited(std::vector<Instance> instances, const Edits& edits, Dropped& dropped,
                             const ProgressListener& listener) {
  std::vector<Selection> selections;
  for (Instance& instance : instances) {
    Selection& selection = selections.emplace_back(withStyleBaked(std::move(instance), dropped));
    crop(selection, edits, dropped);
    dropFaint(selection, edits.minOpacity, dropped);
  }
  if (edits.strayFactor) dropStrays(selections, *edits.strayFactor, dropped, listener);
  instances.clear();
  for (const Selection& selection : selections) {
    if (!selection.kept().empty()) instances.push_back(selection.result(edits.maxShDegree));
  }
  return instances;
}

}  // namespace terrazzo
