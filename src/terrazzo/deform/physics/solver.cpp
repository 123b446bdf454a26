#include "terrazzo/deform/physics/solver.h"

#include <algorithm>
#include <cassert>
#include <map>

#include "terrazzo/core/error.h"

namespace terrazzo::physics {
namespace {

// The collision margin, as a fraction of the body's length. Cloth has a wider one, since it wraps around edges.
constexpr double kSoftThickness = 0.004;
constexpr double kClothThickness = 0.01;

// The CFL condition: a stiffness is reached if sound crosses no more than this fraction of a cell in a substep. If that
// needs more than kMostSubsteps, the body is softer than asked for, but still stable.
constexpr double kCellsPerSubstep = 0.7;
constexpr double kLeastSubsteps = 8;
constexpr double kMostSubsteps = 64;

}  // namespace

Solver::Solver(const Proxy& proxy, const Physics& physics, const Surroundings& start)
    : proxy_(proxy), physics_(physics), origin_(start.worldFromProxy[3]) {
  const WeldedMesh mesh = placed(start);
  const Vec3d size = boxAround(mesh.positions).size();
  const double length = std::max({size.x, size.y, size.z});
  if (!std::isnormal(static_cast<float>(length)) || !std::isnormal(glm::determinant(start.worldFromProxy))) {
    throw Error("a body with physics must have a size at time 0");
  }
  const auto isUnderFloor = [&](const Vec3d& point) {
    return glm::dot(point + origin_, start.floor->up) < start.floor->height - length / 100;
  };
  if (start.floor && std::ranges::all_of(mesh.positions, isUnderFloor)) {
    throw Error("starts wholly under the floor of its physics, whose height is along the scene's up");
  }
  body_ = physics.type == Physics::Type::Soft ? softBody(mesh, physics.resolution) : clothBody(mesh, physics.bending);
  for (const double mass : body_.masses) inverseMasses_.push_back(1 / mass);
  addPins(start);
  const double modulus = physics.stiffnessOrUsual() * kEarthGravity * length;
  const double needed = std::sqrt(modulus) / (kStepsPerSecond * kCellsPerSubstep * body_.spacing);
  substeps_ = static_cast<int>(std::clamp(std::ceil(needed), kLeastSubsteps, kMostSubsteps));
  softness_ = std::pow(kStepsPerSecond * substeps_, 2) / modulus;
  thickness_ = (physics.type == Physics::Type::Soft ? kSoftThickness : kClothThickness) * length;
  collisions_ = Collisions(origin_, thickness_);
}

WeldedMesh Solver::placed(const Surroundings& start) const {
  proxy_.validatePose(start.driven);
  const auto inWorld = [&](uint32_t vertex) { return Mat3d(start.worldFromProxy) * Vec3d(start.driven[vertex]); };
  WeldedMesh mesh = proxy_.welded();
  // A vertex without a face moves onto the body, so that it adds nothing to its size.
  std::ranges::fill(mesh.positions, inWorld(proxy_.faces().front().x));
  for (const Triangle& face : mesh.faces) {
    for (const uint32_t place : {face.x, face.y, face.z}) mesh.positions[place] = inWorld(mesh.vertexOfPlace[place]);
  }
  return mesh;
}

// Every particle that influences a pinned vertex is pinned, to the nearest such vertex.
void Solver::addPins(const Surroundings& start) {
  const Mat3d proxyFromWorld = glm::inverse(Mat3d(start.worldFromProxy));
  std::map<uint32_t, Pin> pins;
  for (size_t index = 0; index < physics_.pins.size(); ++index) {
    for (const uint32_t place : pointsHeldBy(physics_.pins[index], "pins", index, proxy_.welded().positions)) {
      const uint32_t vertex = proxy_.welded().vertexOfPlace[place];
      const EmbeddedPoint& embedded = body_.places[place];
      for (const uint32_t particle : std::span(embedded.particles).first(embedded.count)) {
        const Pin pin{particle, vertex, proxyFromWorld * body_.particles[particle] - Vec3d(start.driven[vertex])};
        Pin& kept = pins.try_emplace(particle, pin).first->second;
        if (glm::length(pin.offset) < glm::length(kept.offset)) kept = pin;
      }
    }
  }
  const Proxy::Gradients gradients = proxy_.gradients(start.driven);
  for (auto& [particle, pin] : pins) {
    inverseMasses_[particle] = 0;
    pin.offset = pin.offset * orthogonalFactor(gradients.sign * gradients.matrices[pin.vertex]);
    pins_.push_back(pin);
  }
}

void Solver::aimPins(State& state, const Surroundings& next) const {
  if (pins_.empty()) return;
  const bool turns = physics_.type == Physics::Type::Soft && next.driven != proxy_.positions();
  const Proxy::Gradients gradients = turns ? proxy_.gradients(next.driven) : Proxy::Gradients();
  for (const auto& [particle, vertex, offset] : pins_) {
    const Vec3d arm = turns ? orthogonalFactor(gradients.sign * gradients.matrices[vertex]) * offset : offset;
    const Vec3d target = transformPoint(next.worldFromProxy, Vec3d(next.driven[vertex]) + arm) - origin_;
    state.velocities[particle] = (target - state.positions[particle]) * kStepsPerSecond;
  }
}

State Solver::firstState() const {
  State state{body_.particles, std::vector(body_.particles.size(), physics_.velocity)};
  for (const EmbeddedPoint& probe : body_.probes) state.clear.push_back(probe.in(state.positions));
  return state;
}

std::vector<Contact> Solver::findContacts(const State& state, const Surroundings& now, const Surroundings& next) {
  std::vector<Probe> probes;
  for (size_t i = 0; i < body_.probes.size(); ++i) {
    const Vec3d velocity = body_.probes[i].in(state.velocities) + now.gravity / kStepsPerSecond;
    probes.push_back({body_.probes[i].in(state.positions), state.clear[i], velocity / kStepsPerSecond});
  }
  std::vector<Contact> contacts = collisions_.beginStep(now, next, probes);
  // A probe that already penetrates is pushed out a little in each step, so that it gains no large velocity.
  for (Contact& contact : contacts) {
    const double depth =
        std::max(0.0, thickness_ - glm::dot(probes[contact.probe].position - contact.point, contact.normal));
    contact.point += (thickness_ - depth) * contact.normal;
    contact.travel += std::min(depth, thickness_) * contact.normal;
  }
  return contacts;
}

void Solver::solveLinks(std::span<Vec3d> positions) const {
  for (const auto& [ends, length, compliance] : body_.links) {
    const auto [a, b] = ends;
    const Vec3d edge = positions[b] - positions[a];
    const double now = glm::length(edge);
    const double divisor = now * (inverseMasses_[a] + inverseMasses_[b] + compliance * softness_);
    if (!(divisor > 0)) continue;
    const Vec3d pull = edge * ((now - length) / divisor);
    positions[a] += inverseMasses_[a] * pull;
    positions[b] -= inverseMasses_[b] * pull;
  }
}

void Solver::solveVolumes(std::span<Vec3d> positions) const {
  for (const auto& [corners, volume, compliance] : body_.tetrahedra) {
    const Vec3d a = positions[corners[1]] - positions[corners[0]];
    const Vec3d b = positions[corners[2]] - positions[corners[0]];
    const Vec3d c = positions[corners[3]] - positions[corners[0]];
    std::array<Vec3d, 4> slopes{Vec3d(0), glm::cross(b, c), glm::cross(c, a), glm::cross(a, b)};
    slopes[0] = -(slopes[1] + slopes[2] + slopes[3]);
    double divisor = compliance * softness_;
    for (size_t k = 0; k < 4; ++k) divisor += inverseMasses_[corners[k]] * glm::dot(slopes[k], slopes[k]);
    const double push = (volume - glm::dot(a, slopes[1])) / divisor;
    for (size_t k = 0; k < 4; ++k) positions[corners[k]] += push * inverseMasses_[corners[k]] * slopes[k];
  }
}

// `share` is how much of the step has passed.
void Solver::solveContact(const Contact& contact, double share, std::span<const Vec3d> before,
                          std::span<Vec3d> positions) const {
  constexpr double kLeastFreedom = 0.25;  // a probe that hangs mostly on pins would lever the rest far away
  const EmbeddedPoint& probe = body_.probes[contact.probe];
  const Vec3d position = probe.in(positions);
  const double depth = glm::dot(contact.point + share * contact.travel - position, contact.normal);
  if (!(depth > 0)) return;
  double freedom = 0;
  double inverseMass = 0;
  for (int i = 0; i < probe.count; ++i) {
    const double own = inverseMasses_[probe.particles[i]];
    freedom += own > 0 ? probe.weights[i] : 0;
    inverseMass += probe.weights[i] * probe.weights[i] * own;
  }
  if (freedom < kLeastFreedom) return;
  Vec3d slip = position - probe.in(before)-contact.travel / static_cast<double>(substeps_);
  slip -= glm::dot(slip, contact.normal) * contact.normal;
  const double grip = physics_.friction * depth;
  const Vec3d push = depth * contact.normal - (glm::length(slip) > grip ? grip / glm::length(slip) : 1) * slip;
  for (int i = 0; i < probe.count; ++i) {
    positions[probe.particles[i]] += push * (probe.weights[i] * inverseMasses_[probe.particles[i]] / inverseMass);
  }
}

// Velocities are damped toward the mean of the pins, or else of the whole body, so that damping does not slow a fall.
void Solver::damp(std::span<Vec3d> velocities) const {
  Vec3d momentum(0);
  double mass = 0;
  for (size_t i = 0; i < velocities.size(); ++i) {
    if (!pins_.empty() && inverseMasses_[i] > 0) continue;
    momentum += body_.masses[i] * velocities[i];
    mass += body_.masses[i];
  }
  const double kept = std::exp(-physics_.damping / kStepsPerSecond);
  for (Vec3d& velocity : velocities) velocity = glm::mix(momentum / mass, velocity, kept);
}

void Solver::step(State& state, const Surroundings& now, const Surroundings& next) {
  assert(state.positions.size() == body_.particles.size() && state.clear.size() == body_.probes.size());
  proxy_.validatePose(next.driven);
  auto& [positions, velocities, clear] = state;
  const std::vector<Contact> contacts = findContacts(state, now, next);
  const double rate = kStepsPerSecond * substeps_;
  aimPins(state, next);
  std::vector<Vec3d> before;
  for (int substep = 1; substep <= substeps_; ++substep) {
    before = positions;
    for (size_t i = 0; i < positions.size(); ++i) {
      positions[i] += (inverseMasses_[i] > 0 ? velocities[i] + now.gravity * (1 / rate) : velocities[i]) * (1 / rate);
    }
    solveLinks(positions);
    solveVolumes(positions);
    for (const Contact& contact : contacts)
      solveContact(contact, static_cast<double>(substep) / substeps_, before, positions);
    for (size_t i = 0; i < positions.size(); ++i) velocities[i] = (positions[i] - before[i]) * rate;
  }
  damp(velocities);
  for (size_t i = 0; i < clear.size(); ++i)
    clear[i] = collisions_.clearAfterStep(clear[i], body_.probes[i].in(positions));
}

std::vector<Vec3> Solver::vertices(std::span<const Vec3d> positions, const Mat4d& worldFromProxy) const {
  const Mat3d proxyFromWorld = glm::inverse(Mat3d(worldFromProxy));
  const Vec3d shift = origin_ - Vec3d(worldFromProxy[3]);
  std::vector<Vec3> result;
  result.reserve(proxy_.positions().size());
  for (const uint32_t place : proxy_.welded().placeOfVertex) {
    result.emplace_back(proxyFromWorld * (body_.places[place].in(positions) + shift));
  }
  return result;
}

}  // namespace terrazzo::physics
