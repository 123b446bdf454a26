#include "terrazzo/model/gaussians.h"

#include <algorithm>

#include "terrazzo/core/memory.h"

namespace terrazzo {

void Gaussians::resize(size_t count) {
  resizeLarge(positions, count);
  resizeLarge(logScales, count);
  resizeLarge(rotations, count, Quat(1, 0, 0, 0));
  resizeLarge(opacityLogits, count);
  resizeLarge(sh, count * shCount());
}

void Gaussians::copySplat(size_t from, size_t to) {
  if (from == to) return;
  positions[to] = positions[from];
  logScales[to] = logScales[from];
  rotations[to] = rotations[from];
  opacityLogits[to] = opacityLogits[from];
  std::ranges::copy(shOf(from), shOf(to).begin());
}

}  // namespace terrazzo
