// Simulates a proxy as cloth or as a soft body, and gives its shape at any time.
#pragma once

#include <functional>
#include <memory>

#include "terrazzo/deform/physics/physics.h"
#include "terrazzo/deform/proxy.h"

namespace terrazzo {

// The time step is fixed and some states are cached, so a result depends only on its time, and seeking backwards is
// quick. A simulation is not thread-safe.
class Simulation {
 public:
  using World = std::function<Surroundings(double time)>;

  // `proxy` must outlive it. Throws Error if the physics is not valid, or a pin holds no vertex.
  Simulation(const Proxy& proxy, const Physics& physics, const Surroundings& start);
  ~Simulation();

  // Returns the proxy's vertices in its own frame. `world` must always return the same for the same time.
  std::vector<Vec3> verticesAt(double time, const World& world);

 private:
  struct Record;
  std::unique_ptr<Record> record_;
};

}  // namespace terrazzo
