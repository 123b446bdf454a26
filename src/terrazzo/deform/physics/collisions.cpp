#include "terrazzo/deform/physics/collisions.h"

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/deform/physics/fixed_colliders.h"

namespace terrazzo::physics {
namespace {

constexpr double kLookAhead = 1.5;  // of a probe's travel, since constraints change it within the step

// The stretch is rounded, so that a rotating mesh has the same one at every step.
Mat3d stretchOf(const Mat3d& linear) {
  constexpr int kBits = 24;
  const Mat3d exact = glm::transpose(orthogonalFactor(linear)) * linear;
  const double largest = largestStretch(exact);
  if (!std::isnormal(largest)) return Mat3d(0);
  const double step = std::ldexp(1.0, std::ilogb(1.1 * largest) - kBits);
  return {glm::round(exact[0] / step) * step, glm::round(exact[1] / step) * step, glm::round(exact[2] / step) * step};
}

Mat4d rigidPart(const Mat4d& worldFromModel, const Vec3d& origin) {
  Mat4d rigid(orthogonalFactor(Mat3d(worldFromModel)));
  rigid[3] = worldFromModel[3] - Vec4d(origin, 0);
  return rigid;
}

// The first hit on the way, with its normal toward `from`.
std::optional<RayCaster::Hit> crossing(const RayCaster& caster, const Vec3d& from, const Vec3d& to) {
  if (Vec3(to - from) == Vec3(0)) return std::nullopt;
  std::optional<RayCaster::Hit> hit = caster.firstHit(from, to - from, 1);
  if (hit && glm::dot(Vec3d(hit->normal), to - from) > 0) hit->normal = -hit->normal;
  return hit;
}

}  // namespace

void Collisions::findObstacles(const Surroundings& now, const Surroundings& next, const Box& swept) {
  obstacles_.clear();
  shapes_.resize(next.colliders.size());
  for (size_t i = 0; i < shapes_.size(); ++i) {
    const Instance& collider = next.colliders[i];
    const bool wasThere = i < now.colliders.size() && now.colliders[i].id == collider.id;
    addIfNear(shapes_[i], (wasThere ? now.colliders[i] : collider).worldFromModel, collider, swept);
  }
  if (!next.fixedColliders) return;
  for (const size_t index : next.fixedColliders->near({swept.min + origin_, swept.max + origin_})) {
    const Instance& collider = next.fixedColliders->all()[index];
    addIfNear(fixedShapes_[index], collider.worldFromModel, collider, swept);
  }
}

// `before` is the collider's matrix at the start of the step.
void Collisions::addIfNear(Shape& shape, const Mat4d& before, const Instance& collider, const Box& swept) {
  const Mesh& mesh = std::get<Mesh>(*collider.model);
  const Mat3d stretch = stretchOf(Mat3d(collider.worldFromModel));
  if (shape.mesh != collider.model || shape.stretch != stretch) {
    validate(*collider.model);
    shape = {collider.model, stretch, boxAround(mesh.positions, Mat4d(stretch))};
  }
  const Mat4d fromShapeNow = rigidPart(before, origin_);
  const Mat4d fromShapeNext = rigidPart(collider.worldFromModel, origin_);
  Box reached = boxAround(cornersOf(shape.box), fromShapeNow);
  for (const Vec3d& corner : cornersOf(shape.box)) reached.add(transformPoint(fromShapeNext, corner));
  if (shape.box.empty() || !overlap(reached, swept)) return;
  if (!shape.caster) {
    std::vector<Vec3> positions = mesh.positions;
    for (Vec3& position : positions) position = stretch * Vec3d(position);
    shape.caster = std::make_shared<const RayCaster>(positions, mesh.triangles);
  }
  obstacles_.push_back(
      {shape.caster.get(), fromShapeNow, fromShapeNext, glm::inverse(fromShapeNow), glm::inverse(fromShapeNext)});
}

// Adds contacts for the face that the probe has crossed or is heading for, and for the nearest face.
void Collisions::addContacts(const Obstacle& obstacle, uint32_t index, const Probe& probe,
                             std::vector<Contact>& contacts) const {
  constexpr double kSameDirection = 0.999;
  const auto add = [&](const Vec3d& point, const Vec3d& normal) {
    const Vec3d start = transformPoint(obstacle.fromShapeNow, point);
    contacts.push_back(
        {index, start, Mat3d(obstacle.fromShapeNow) * normal, transformPoint(obstacle.fromShapeNext, point) - start});
  };
  const Vec3d clear = transformPoint(obstacle.shapeFromNow, probe.clear);
  const Vec3d position = transformPoint(obstacle.shapeFromNow, probe.position);
  const Vec3d travel = kLookAhead * (transformPoint(obstacle.shapeFromNext, probe.position + probe.travel) - position);
  const double reach = 2 * thickness_ + glm::length(travel) + glm::distance(clear, position);
  const auto nearest = obstacle.caster->closestTo(clear, static_cast<float>(reach));
  if (!nearest) return;
  auto ahead = crossing(*obstacle.caster, clear, position);
  if (!ahead) ahead = crossing(*obstacle.caster, clear, position + travel);
  if (ahead) add(ahead->position, ahead->normal);

  const double gap = glm::distance(clear, Vec3d(nearest->position));
  const Vec3d away = gap > 1e-3 * thickness_ ? (clear - Vec3d(nearest->position)) / gap : Vec3d(nearest->normal);
  // The plane through a far edge would stop what only passes by it.
  const bool facesIt = std::abs(glm::dot(away, Vec3d(nearest->normal))) > kSameDirection;
  const bool isKnown = ahead && glm::dot(away, Vec3d(ahead->normal)) > kSameDirection;
  if (!isKnown && (facesIt || gap < 2 * thickness_)) add(nearest->position, away);
}

std::vector<Contact> Collisions::beginStep(const Surroundings& now, const Surroundings& next,
                                           std::span<const Probe> probes) {
  constexpr size_t kProbesPerTask = 256;
  Box swept;
  double farthest = 0;
  for (const Probe& probe : probes) {
    swept.add(probe.position);
    swept.add(probe.clear);
    farthest = std::max(farthest, glm::length(probe.travel));
  }
  const double reach = 2 * thickness_ + kLookAhead * farthest;
  findObstacles(now, next, {swept.min - reach, swept.max + reach});
  std::vector<std::vector<Contact>> found((probes.size() + kProbesPerTask - 1) / kProbesPerTask);
  parallelRanges(probes.size(), kProbesPerTask, [&](size_t begin, size_t end) {
    std::vector<Contact>& contacts = found[begin / kProbesPerTask];
    for (auto index = static_cast<uint32_t>(begin); index < end; ++index) {
      for (const Obstacle& obstacle : obstacles_) addContacts(obstacle, index, probes[index], contacts);
      if (!next.floor) continue;
      const auto& [up, height] = *next.floor;
      const double above = glm::dot(probes[index].position + origin_, up) - height;
      if (above < reach) contacts.push_back({index, probes[index].position - above * up, up, Vec3d(0)});
    }
  });
  std::vector<Contact> contacts;
  for (const std::vector<Contact>& some : found) contacts.insert(contacts.end(), some.begin(), some.end());
  return contacts;
}

Vec3d Collisions::clearAfterStep(const Vec3d& clear, const Vec3d& position) const {
  Vec3d result = position;
  for (const Obstacle& obstacle : obstacles_) {
    const auto hit = crossing(*obstacle.caster, transformPoint(obstacle.shapeFromNow, clear),
                              transformPoint(obstacle.shapeFromNext, result));
    if (hit)
      result = transformPoint(obstacle.fromShapeNext, Vec3d(hit->position) + thickness_ / 2 * Vec3d(hit->normal));
  }
  return result;
}

}  // namespace terrazzo::physics
