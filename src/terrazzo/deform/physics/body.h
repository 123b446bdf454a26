// A simulated body: its particles, the constraints between them, and how the proxy's vertices are embedded in them.
#pragma once

#include <array>

#include "terrazzo/deform/physics/physics.h"
#include "terrazzo/geometry/connectivity.h"

namespace terrazzo::physics {

// A point that is a weighted mean of particles.
struct EmbeddedPoint {
  std::array<uint32_t, 8> particles{};
  std::array<double, 8> weights{};
  int count = 0;

  static EmbeddedPoint on(uint32_t particle) { return {{particle}, {1}, 1}; }

  Vec3d in(std::span<const Vec3d> values) const {
    Vec3d sum(0);
    for (int i = 0; i < count; ++i) sum += weights[i] * values[particles[i]];
    return sum;
  }
};

// Masses and compliances are for a density of 1 and a Young's modulus of 1.
struct Body {
  struct Link {
    Edge ends;
    double length;
    double compliance;
  };
  struct Tetrahedron {
    std::array<uint32_t, 4> corners;
    double volume;  // six times the signed volume
    double compliance;
  };

  std::vector<Vec3d> particles;  // at rest
  std::vector<double> masses;
  std::vector<Link> links;
  std::vector<Tetrahedron> tetrahedra;
  std::vector<EmbeddedPoint> places;  // the welded vertices of the proxy
  std::vector<EmbeddedPoint> probes;  // the points that collide
  double spacing = 0;                 // of the particles, roughly

  void link(const Edge& ends, double compliance) {
    links.push_back({ends, glm::distance(particles[ends.first], particles[ends.second]), compliance});
  }
};

// Makes a particle of each welded vertex.
Body clothBody(const WeldedMesh& mesh, double bending);

// Builds one connected lattice of cubes that holds the mesh and what it encloses. The mesh need not be closed.
Body softBody(const WeldedMesh& mesh, int resolution);

}  // namespace terrazzo::physics
