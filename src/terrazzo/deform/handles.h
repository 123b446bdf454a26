// Bends a proxy between handles, as in Sorkine and Alexa's "As-Rigid-As-Possible Surface Modeling".
#pragma once

#include <memory>

#include "terrazzo/deform/animated.h"
#include "terrazzo/deform/proxy.h"
#include "terrazzo/deform/region.h"

namespace terrazzo {

// The vertices in a handle's region are rotated about the region's centre, and then translated.
struct Handle {
  Region region;
  Animated<Vec3d> translation{Vec3d(0)};
  Animated<Quatd> rotation{Quatd(1, 0, 0, 0)};

  bool operator==(const Handle&) const = default;
};

// Disconnected pieces of the proxy follow their neighbours. solve() keeps no state between calls, and is thread-safe.
class HandleSolver {
 public:
  static constexpr size_t kMaxHandles = 256;
  static constexpr int kUsualIterations = 30;

  // Uses only the handles' regions. A vertex in several belongs to the last. Throws Error if a region holds no vertex.
  HandleSolver(const Proxy& proxy, std::span<const Handle> handles);
  ~HandleSolver();

  bool hasRegionsOf(std::span<const Handle> handles) const;

  // Returns the proxy's deformed vertices. Throws Error if the handles' regions are not those given to the constructor.
  std::vector<Vec3> solve(std::span<const Handle> handles, double time, int iterations = kUsualIterations) const;

 private:
  struct System;
  std::unique_ptr<const System> system_;
};

}  // namespace terrazzo
