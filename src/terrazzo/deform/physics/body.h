// Particles, the constraints between them, and how they hold a proxy.
#pragma once

#include <array>

#include "terrazzo/deform/physics/physics.h"
#include "terrazzo/geometry/connectivity.h"

namespace terrazzo::physics {

// A point that is a weighted mean of particles.
struct Anchor {
  std::array<uint32_t, 8> particles{};
  std::array<double, 8> weights{};
  int count = 0;

  static Anchor on(uint32_t particle) { return {{particle}, {1}, 1}; }

  Vec3d in(std::span<const Vec3d> values) const {
    Vec3d sum(0);
    for (int i = 0; i < count; ++i) sum += weights[i] * values[particles[i]];
    return sum;
  }
};

// Its density is 1, and its modulus too.
struct Body {
  struct Link {
    Edge ends;
    double length;
    double compliance;
  };
  struct Tetrahedron {
    std::array<uint32_t, 4> corners;
    double volume;  // six times it, with its sign
    double compliance;
  };

  std::vector<Vec3d> particles;  // at rest
  std::vector<double> masses;
  std::vector<Link> links;
  std::vector<Tetrahedron> tetrahedra;
  std::vector<Anchor> places;  // of the proxy
  std::vector<Anchor> probes;  // the points that collide
  double spacing = 0;          // of the particles, roughly

  void link(const Edge& ends, double compliance) {
    links.push_back({ends, glm::distance(particles[ends.first], particles[ends.second]), compliance});
  }
};

// A particle for each place.
Body clothBody(const WeldedMesh& mesh, double bending);

// A lattice of cubes that holds all of the mesh and what it encloses, in one piece. The mesh need not be closed.
Body softBody(const WeldedMesh& mesh, int resolution);

}  // namespace terrazzo::physics
