#include "terrazzo/render/shadow/shadow_plan.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/cube_faces.h"
#include "terrazzo/render/light/mesh_groups.h"
#include "terrazzo/render/prepared/pixel.h"

namespace terrazzo {
namespace {

constexpr int kMargin = 2;         // texels around what the map covers
constexpr double kStandOff = 100;  // caps Shadow::reach, as a multiple of the covered box's diagonal
constexpr double kUsualSoftness = 4;
constexpr double kSteepestSlope = 1.2;  // that one perspective map serves; beyond it, a cube takes its place
// Of the distance to the meshes. What is nearer to a lamp is most likely the lamp itself.
constexpr double kLampClearance = 0.1;

struct Casters {
  std::vector<Instance> solid;
  std::vector<Instance> glass;
  std::vector<Instance> splats;

  Casters(std::span<const Instance> instances, bool onlyLit) {
    for (const Instance& instance : instances) {
      const Mesh* mesh = std::get_if<Mesh>(instance.model.get());
      if (instance.opacity == 0) continue;
      if (mesh == nullptr) {
        Style& style = splats.emplace_back(instance).style;
        style.tint = Vec3(0);
        style.shOrder = 0;
      } else if (castsShadows(instance, onlyLit)) {
        (isSolid(mesh->material, instance) ? solid : glass).push_back(instance);
      }
    }
  }

  // Returns the corners of the boxes that the map must cover, in the frame of `eye`.
  std::vector<Vec3d> corners(const Shadow& shadow, const Camera& eye, DerivedCache& cache) const {
    std::vector<Vec3d> all;
    if (shadow.radius > 0) {
      const Vec3d center = glm::transpose(eye.worldFromCamera) * (shadow.center - eye.position);
      std::ranges::copy(cornersOf({center - shadow.radius, center + shadow.radius}), std::back_inserter(all));
      return all;
    }
    for (const std::vector<Instance>* kind : {&solid, &glass}) {
      for (const Instance& instance : *kind) {
        const Box box = boxOfMesh(instance.model, cache);
        if (box.empty()) continue;
        const Mat4d eyeFromModel = eye.cameraFromObject(instance.worldFromModel);
        for (const Vec3d& corner : cornersOf(box)) all.push_back(transformPoint(eyeFromModel, corner));
      }
    }
    return all;
  }
};

// Sizes the eye's picture to hold `covered`, which is in its lens plane. Returns false if that has no extent.
bool frameOn(const Box& covered, int size, Camera& eye) {
  const double extent = std::max(covered.size().x, covered.size().y);
  if (!std::isnormal(extent)) return false;
  const double focal = (size - 2 * kMargin) / extent;
  const auto texelsFor = [&](double side) { return std::min(size, static_cast<int>(side * focal) + 1 + 2 * kMargin); };
  eye.width = texelsFor(covered.size().x);
  eye.height = texelsFor(covered.size().y);
  eye.focal = Vec2d(focal);
  eye.principal = double{kMargin} - Vec2d(covered.min) * focal;
  return true;
}

ShadowPlan planFor(const Camera& eye, double firstDepth, double lastDepth, const Shadow& shadow) {
  const double spread = std::tan(glm::radians(shadow.softness.value_or(kUsualSoftness)) / 2);
  const auto side = static_cast<unsigned>(std::max(eye.width, eye.height));
  ShadowPlan plan{eye,
                  {.width = eye.width,
                   .height = eye.height,
                   .levels = spread > 0 ? static_cast<int>(std::bit_width(side)) : 1,
                   .isPerspective = eye.lens.projection == Projection::Pinhole,
                   .focal = eye.focal.x,
                   .principal = eye.principal - 0.5,
                   .firstDepth = firstDepth,
                   .stepsPerUnit = (ShadowMap::kDepthSteps - 1) / (lastDepth - firstDepth),
                   .spread = spread}};
  ShadowProjection& map = plan.projection;
  for (int level = 0; level < map.levels; ++level)
    map.firsts[level + 1] = map.firsts[level] + map.sizeOf(level).x * map.sizeOf(level).y;
  return plan;
}

// `box` is in the frame of `eye`.
void addParallelMap(Camera eye, const Box& box, const Shadow& shadow, std::vector<ShadowPlan>& maps) {
  if (!frameOn({Vec3d(0), box.size()}, shadow.size, eye)) return;
  const double texel = 1 / eye.focal.x;
  const double standOff = std::min(kStandOff * glm::length(box.size()), shadow.reach + kMargin * texel);
  eye.position += eye.worldFromCamera * (box.min - Vec3d(0, 0, standOff));
  eye.nearPlane = texel;
  eye.lens.projection = Projection::Orthographic;
  // The depths begin a little early, so that a face on the near side of the box is in the map.
  maps.push_back(planFor(eye, standOff - texel, standOff + box.size().z + 2 * texel, shadow));
}

// `corners` are in the frame of `eye`, which looks at their middle.
void addPerspectiveMaps(Camera eye, std::span<const Vec3d> corners, const Shadow& shadow,
                        std::vector<ShadowPlan>& maps) {
  constexpr double kDepthRoom = 1.01;
  const Box box = boxAround(corners);
  Box slopes;
  double farthest = 0;
  for (const Vec3d& corner : corners) {
    slopes.add(corner / corner.z);
    farthest = std::max(farthest, kDepthRoom * glm::length(corner));
  }
  if (!std::isnormal(farthest)) return;
  const Vec3d steepest = glm::max(-slopes.min, slopes.max);
  if (box.min.z > 0 && std::max(steepest.x, steepest.y) < kSteepestSlope) {
    eye.nearPlane = std::max(box.min.z / kDepthRoom - shadow.reach, kLampClearance * box.min.z);
    if (frameOn(slopes, shadow.size, eye)) maps.push_back(planFor(eye, box.min.z / kDepthRoom, farthest, shadow));
    return;
  }
  // The faces keep to the world's axes, and meet inside their empty borders.
  for (Camera face : cubeFaces({.position = eye.position}, shadow.size / 2 - 2)) {
    face.width = face.height = shadow.size / 2;
    face.principal += 1.0;
    face.nearPlane = farthest / shadow.size;
    maps.push_back(planFor(face, 0, farthest, shadow));
  }
}

}  // namespace

ShadowPlans planShadow(std::span<const Instance> instances, const ShadowSource& source, DerivedCache& cache) {
  Casters casters(instances, source.isCaptured);
  if (casters.solid.empty() && casters.glass.empty()) return {};

  // The eye is positioned from an object, not from the frame's camera, so the shadow is the same in any view.
  const Shadow& shadow = source.shadow;
  const Vec3d origin =
      source.position.value_or((casters.solid.empty() ? casters.glass : casters.solid).front().worldFromModel[3]);
  const Box upright = boxAround(casters.corners(shadow, {.position = origin}, cache));
  if (upright.empty()) return {};
  ShadowPlans plans{.splats = std::move(casters.splats), .center = origin + upright.center()};
  const Vec3d direction = source.position ? upright.center() : source.direction;
  Camera eye =
      Camera::lookAt(Vec3d(0), std::isnormal(glm::length(direction)) ? direction : Vec3d(1), {0, 1, 0}, 1, 1, 1);
  eye.position = origin;
  const std::vector<Vec3d> corners = casters.corners(shadow, eye, cache);
  if (source.position) {
    addPerspectiveMaps(eye, corners, shadow, plans.maps);
  } else {
    addParallelMap(eye, boxAround(corners), shadow, plans.maps);
  }
  for (ShadowPlan& plan : plans.maps) {
    plan.solid = casters.solid;
    plan.glass = casters.glass;
  }
  for (const std::vector<Instance>* kind : {&casters.solid, &casters.glass}) {
    for (const Instance& instance : *kind) {
      const Box box = worldBoxOf(instance, cache);
      if (!box.empty()) plans.casterSize = std::max(plans.casterSize, glm::length(box.size()));
    }
  }
  return plans;
}

}  // namespace terrazzo
