#include "terrazzo/render/shadow/shadow_plan.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/finite.h"

namespace terrazzo {
namespace {

constexpr int kMargin = 2;          // texels around what the map covers
constexpr double kDepthBias = 0.5;  // texels
constexpr double kStandOff = 100;   // caps Shadow::reach, as a multiple of the covered box's diagonal

Box boxOf(const SharedModel& model, DerivedCache& cache) {
  return *cache.get<Box>(model, [&] {
    Box box;
    for (const Vec3& position : std::get<Mesh>(*model).positions) {
      if (isFinite(position)) box.add(position);
    }
    return box;
  });
}

struct Casters {
  std::vector<Instance> solid;
  std::vector<Instance> glass;
  std::vector<Instance> splats;  // tinted black

  explicit Casters(std::span<const Instance> instances) {
    for (const Instance& instance : instances) {
      const Mesh* mesh = std::get_if<Mesh>(instance.model.get());
      if (instance.opacity == 0 || (mesh != nullptr && mesh->material.edgesOnly)) continue;
      if (mesh == nullptr) {
        Style& style = splats.emplace_back(instance).style;
        style.tint = Vec3(0);
        style.shOrder = 0;
      } else {
        (isSolid(mesh->material, instance) ? solid : glass).push_back(instance);
      }
    }
  }
};

// Returns the box that the map must cover, in the frame of `light`.
Box coveredBox(const Casters& casters, const Shadow& shadow, const Camera& light, DerivedCache& cache) {
  if (shadow.radius > 0) {
    const Vec3d center = glm::transpose(light.worldFromCamera) * (shadow.center - light.position);
    return {center - shadow.radius, center + shadow.radius};
  }
  Box covered;
  for (const std::vector<Instance>* kind : {&casters.solid, &casters.glass}) {
    for (const Instance& instance : *kind) {
      const Box box = boxOf(instance.model, cache);
      if (box.empty()) continue;
      const Mat4d lightFromModel = light.cameraFromObject(instance.worldFromModel);
      for (const Vec3d& corner : cornersOf(box)) covered.add(transformPoint(lightFromModel, corner));
    }
  }
  return covered;
}

}  // namespace

std::optional<ShadowPlan> planShadow(std::span<const Instance> instances, const Vec3d& direction, const Shadow& shadow,
                                     DerivedCache& cache) {
  Casters casters(instances);
  if (casters.solid.empty() && casters.glass.empty()) return std::nullopt;

  // The light's camera is positioned from an object, not from the frame's camera, so the shadow is the same in any
  // view.
  ShadowPlan plan{.eye = Camera::lookAt(Vec3d(0), direction, Vec3d(0, 1, 0), 1, 1, 1)};
  Camera& eye = plan.eye;
  eye.position = (casters.solid.empty() ? casters.glass : casters.solid).front().worldFromModel[3];
  const Box box = coveredBox(casters, shadow, eye, cache);
  const double extent = box.empty() ? 0 : std::max(box.size().x, box.size().y);
  if (!std::isnormal(extent)) return std::nullopt;

  const double texel = extent / (shadow.size - 2 * kMargin);
  const double standOff = std::min(kStandOff * glm::length(box.size()), shadow.reach + kMargin * texel);
  const auto texelsFor = [&](double size) {
    return std::min(shadow.size, static_cast<int>(size / texel) + 1 + 2 * kMargin);
  };
  eye.width = texelsFor(box.size().x);
  eye.height = texelsFor(box.size().y);
  eye.focal = Vec2d(1 / texel);
  eye.principal = Vec2d(kMargin);
  eye.position += eye.worldFromCamera * (box.min - Vec3d(0, 0, standOff));
  eye.nearPlane = texel;
  eye.lens.projection = Projection::Orthographic;
  plan.texelSize = texel;
  plan.firstDepth = standOff;
  plan.depthStep = (box.size().z + 2 * texel) / ShadowMap::kDepthSteps;
  const Vec3d origin(kMargin - 0.5, kMargin - 0.5, -(plan.firstDepth + kDepthBias * texel) / plan.depthStep - 1);
  plan.mapFromEye = composeTransform(origin, Quatd(1, 0, 0, 0), Vec3d(1 / texel, 1 / texel, 1 / plan.depthStep));

  if (!casters.solid.empty() && !casters.splats.empty()) {
    plan.solidAmongSplats = casters.solid;
    plan.solidAmongSplats.insert(plan.solidAmongSplats.end(), casters.splats.begin(), casters.splats.end());
  }
  plan.solid = std::move(casters.solid);
  plan.glass = std::move(casters.glass);
  return plan;
}

}  // namespace terrazzo
