// A proxy as cloth or as a soft body, at any time.
#pragma once

#include <functional>
#include <memory>

#include "terrazzo/deform/physics/physics.h"
#include "terrazzo/deform/proxy.h"

namespace terrazzo {

// Steps have a fixed length and some are kept, so a result depends on its time alone, and going back is quick. One
// thread uses it at a time.
class Simulation {
 public:
  using World = std::function<Surroundings(double time)>;

  // `proxy` must outlive it. Throws Error if the physics is not valid, or a pin holds no vertex.
  Simulation(const Proxy& proxy, const Physics& physics, const Surroundings& start);
  ~Simulation();

  // The proxy's vertices in its own frame. `world` must tell the same of a time whenever it is asked.
  std::vector<Vec3> verticesAt(double time, const World& world);

 private:
  struct Record;
  std::unique_ptr<Record> record_;
};

}  // namespace terrazzo
