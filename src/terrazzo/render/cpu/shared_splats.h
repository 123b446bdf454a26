// Lets the views of a batch that have one camera and the same splats project and sort them once. Worlds in a scan often
// differ only in their meshes and lights.
#pragma once

#include <vector>

#include "terrazzo/render/backend/pass.h"
#include "terrazzo/render/cpu/bin/entry_sort.h"
#include "terrazzo/render/cpu/project/projected_splats.h"
#include "terrazzo/render/light/drawn_instances.h"

namespace terrazzo::cpu {

// The sorted bins are kept only once a second pass has had the same splats, so views that all differ pay nothing.
class SharedSplats {
 public:
  // Call one of these for each pass, before its projection. The second is for a pass whose splats also depend on
  // something else, such as a depth pyramid.
  void compare(const Pass& pass, const ProjectedSplats& projected, size_t bins);
  void forget() { repeats_ = -1; }

  // Returns whether the last pass's records and the kept bins serve this one.
  bool areReady() const { return repeats_ > 1; }

  // Several threads may call these, for different bins.
  void offer(size_t bin, SortedEntries& sorted);
  void take(size_t bin, SortedEntries& sorted) const { sorted.assign(bins_[bin]); }

 private:
  int repeats_ = -1;  // how many passes before this one had its splats, up to 2
  Camera camera_;
  DrawnInstances splats_;
  std::vector<uint32_t> ids_;
  std::pair<bool, bool> withSurfacesAndPlanes_;
  std::vector<std::vector<Entry>> bins_;
};

}  // namespace terrazzo::cpu
