#include "terrazzo/render/gpu/overflow.h"

#include <fmt/format.h>

#include "terrazzo/render/backend/device.h"

namespace terrazzo::gpu {
namespace {

// A frame that starts with too weak a sort is drawn twice, so a slower sort stays in use for this many submissions.
constexpr int kSubmissionsOfSlowerSort = 64;

DepthSort sortNeededBy(const Status& status) {
  if ((status.events & kLongRunOfEqualDepths) != 0) return DepthSort::Ranked;
  return (status.events & kLongRunOfNearDepths) != 0 ? DepthSort::Exact : DepthSort::Coarse;
}

// Returns whether the pass's lists were long enough.
bool growCapacities(const RecordedPass& pass, Workspace& workspace) {
  bool fits = true;
  for (size_t use = 0; use < pass.uses.size(); ++use) {
    const size_t count = pass.countOf(use);
    if (count <= pass.uses[use].capacity) continue;
    size_t& capacity = workspace.capacityOf(pass.uses[use].list);
    capacity = std::max(capacity, std::min<size_t>(count + count / 8, UINT32_MAX));
    fits = false;
  }
  return fits;
}

}  // namespace

uint eventsBeyond(DepthSort sort) {
  return (sort < DepthSort::Exact ? kLongRunOfNearDepths : 0) | (sort < DepthSort::Ranked ? kLongRunOfEqualDepths : 0);
}

void requireDrawable(const Status& status, const Gpu& gpu) {
  if ((status.events & kListTooLong) != 0)
    throw DeviceError(
        fmt::format("a frame's primitives cover more than {} parts of the picture in all, which is too many for a GPU",
                    kLongestList));
  if ((status.events & kLoopCutShort) != 0)
    throw DeviceError(
        fmt::format("{} cannot blend so many splats in one part of a picture; the cpu back end can", gpu.info().name));
}

bool adaptTo(std::span<const RecordedPass> passes, const Gpu& gpu, Workspace& workspace) {
  bool whole = true;
  DepthSort needed = DepthSort::Coarse;
  for (const RecordedPass& pass : passes) {
    const Status status = pass.status();
    const bool isComplete = growCapacities(pass, workspace) && (status.events & eventsBeyond(pass.sort)) == 0;
    if (isComplete || (status.events & kListTooLong) != 0) requireDrawable(status, gpu);
    whole = whole && isComplete;
    if (pass.choosesSort) needed = std::max(needed, sortNeededBy(status));
  }
  if (needed >= workspace.sort || (whole && --workspace.submissionsOfSlowerSort == 0)) {
    workspace.sort = needed;
    workspace.submissionsOfSlowerSort = kSubmissionsOfSlowerSort;
  }
  return whole;
}

}  // namespace terrazzo::gpu
