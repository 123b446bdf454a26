#include "terrazzo/scene/sensors/tracer.h"

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/backend/device.h"

namespace terrazzo::sensors {
namespace {

// The splats behind this transmittance would hardly turn the mean normal, and are slow to find.
constexpr float kNormalTransmittance = 0.1F;

}  // namespace

Tracer::Tracer(std::span<const Instance> instances) {
  cpuDevice()->derived().sweep();
  targets_.reserve(instances.size());
  for (const Instance& instance : instances) targets_.emplace_back(instance, static_cast<uint32_t>(targets_.size()));
  meshes_ = groupOf(true);
  splats_ = groupOf(false);
}

Tracer::Group Tracer::groupOf(bool meshes) const {
  constexpr double kRoundingMargin = 1e-5;
  Group group;
  std::vector<Box> boxes;
  for (uint32_t index = 0; index < targets_.size(); ++index) {
    if (targets_[index].isMesh() != meshes) continue;
    const Box box = targets_[index].bounds();
    if (box.empty()) continue;
    group.members.push_back(index);
    boxes.push_back(box);
  }
  if (boxes.size() < 2) return group;
  group.origin = boxes.front().center();
  group.boxes.emplace(boxes.size(), [&](size_t member) {
    const Box& box = boxes[member];
    const double margin = kRoundingMargin * (glm::length(box.size()) + glm::distance(box.center(), group.origin));
    return Box{box.min - group.origin - margin, box.max - group.origin + margin};
  });
  return group;
}

void Tracer::gather(const Group& group, const Ray& ray, Fragments& fragments) const {
  const auto visit = [&](uint32_t member) {
    targets_[group.members[member]].addFragments(ray, fragments);
    return fragments.to();
  };
  if (group.boxes) {
    group.boxes->forEachAlong({ray.origin - group.origin, ray.direction, fragments.from(), fragments.to()},
                              std::cref(visit));
  } else if (!group.members.empty()) {
    visit(0);
  }
}

std::optional<Hit> Tracer::trace(const Ray& ray, const Range& range, bool withNormal, Fragments& scratch) const {
  scratch.beginMeshes(static_cast<float>(range.min), static_cast<float>(range.max));
  gather(meshes_, ray, scratch);
  scratch.beginSplats(withNormal ? kNormalTransmittance : kIdTransmittance);
  gather(splats_, ray, scratch);

  std::optional<Hit> hit;
  double transmittance = 1;
  Vec3d normal(0);
  for (const Fragment& fragment : scratch.finish()) {
    const double weight = transmittance * fragment.alpha;
    if (withNormal) normal += weight * targets_[fragment.target].normalOf(fragment, ray.direction);
    transmittance -= weight;
    if (!hit && transmittance <= kIdTransmittance) hit = Hit{fragment, Vec3(0)};
  }
  if (!hit || hit->fragment.distance > range.max) return std::nullopt;
  if (glm::length(normal) > 0) hit->normal = glm::normalize(normal);
  return hit;
}

void forEachRay(size_t count, const ProgressListener& listener, const std::function<void(size_t, Fragments&)>& visit) {
  constexpr size_t kRaysPerTask = 128;
  constexpr size_t kRaysPerStep = 1 << 16;
  Progress progress(listener, "Casting rays", (count + kRaysPerStep - 1) / kRaysPerStep);
  for (size_t first = 0; first < count; first += kRaysPerStep) {
    parallelRanges(std::min(kRaysPerStep, count - first), kRaysPerTask, [&](size_t begin, size_t end) {
      Fragments scratch;
      for (size_t index = begin; index < end; ++index) visit(first + index, scratch);
    });
    progress.advance();
  }
}

}  // namespace terrazzo::sensors
