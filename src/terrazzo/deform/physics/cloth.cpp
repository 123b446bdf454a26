// Edges resist stretching, and links across them resist bending.
#include <algorithm>

#include "terrazzo/core/median.h"
#include "terrazzo/deform/physics/body.h"

namespace terrazzo::physics {

namespace {

// Probes between the vertices keep a table's edge from cutting in between them.
void addProbesAlong(const Body::Link& link, Body& body) {
  constexpr double kMostParts = 8;
  const auto parts = static_cast<int>(std::min(kMostParts, std::ceil(link.length / body.spacing)));
  for (int part = 1; part < parts; ++part) {
    const double share = static_cast<double>(part) / parts;
    body.probes.push_back({{link.ends.first, link.ends.second}, {1 - share, share}, 2});
  }
}

}  // namespace

Body clothBody(const WeldedMesh& mesh, double bending) {
  constexpr double kLeastMass = 0.25;  // of the usual; much lighter particles would jitter between heavy ones
  Body body{.particles = {mesh.positions.begin(), mesh.positions.end()},
            .masses = std::vector(mesh.positions.size(), 0.0)};
  for (const Triangle& face : mesh.faces) {
    const Vec3d first = body.particles[face.x];
    const double area = glm::length(glm::cross(body.particles[face.y] - first, body.particles[face.z] - first)) / 2;
    for (int corner = 0; corner < 3; ++corner) body.masses[face[corner]] += area / 3;
  }
  std::vector<double> positive;
  std::ranges::copy_if(body.masses, std::back_inserter(positive), [](double mass) { return mass > 0; });
  const double usual = positive.empty() ? 1 : median(positive);
  for (double& mass : body.masses) mass = std::max(mass, kLeastMass * usual);
  body.spacing = std::sqrt(usual);

  const std::vector<FacingCorner> corners = facingCorners(mesh);
  for (size_t i = 0; i < corners.size(); ++i) {
    if (i == 0 || corners[i - 1].edge != corners[i].edge) {
      body.link(corners[i].edge, 1);
      addProbesAlong(body.links.back(), body);
    } else if (bending > 0) {
      body.link({corners[i - 1].corner, corners[i].corner}, 1 / bending);
    }
  }
  for (uint32_t place = 0; place < body.particles.size(); ++place) body.places.push_back(EmbeddedPoint::on(place));
  body.probes.insert(body.probes.end(), body.places.begin(), body.places.end());
  return body;
}

}  // namespace terrazzo::physics
