// Bends a proxy between handles, as in Sorkine and Alexa's "As-Rigid-As-Possible Surface Modeling".
#pragma once

#include <memory>

#include "terrazzo/deform/animated.h"
#include "terrazzo/deform/proxy.h"
#include "terrazzo/deform/region.h"

namespace terrazzo {

// The vertices in its region turn about the region's centre, and then move.
struct Handle {
  Region region;
  Animated<Vec3d> translation{Vec3d(0)};
  Animated<Quatd> rotation{Quatd(1, 0, 0, 0)};

  bool operator==(const Handle&) const = default;
};

// Pieces of the proxy that no edge joins follow their neighbours. A result depends on no earlier one, and any number of
// threads may ask for one.
class HandleSolver {
 public:
  static constexpr size_t kMaxHandles = 256;
  static constexpr int kUsualIterations = 30;

  // Takes only the regions. A vertex in several belongs to the last. Throws Error if one holds no vertex.
  HandleSolver(const Proxy& proxy, std::span<const Handle> handles);
  ~HandleSolver();

  bool hasRegionsOf(std::span<const Handle> handles) const;

  // Where the proxy's vertices are. Throws Error if the handles have other regions than those it was made for.
  std::vector<Vec3> solve(std::span<const Handle> handles, double time, int iterations = kUsualIterations) const;

 private:
  struct System;
  std::unique_ptr<const System> system_;
};

}  // namespace terrazzo
