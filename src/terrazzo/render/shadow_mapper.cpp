#include "terrazzo/render/shadow_mapper.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/render/derived_cache.h"

namespace terrazzo {
namespace {

constexpr int kMargin = 2;          // texels around what the map covers
constexpr double kDepthBias = 0.5;  // texels
constexpr double kStandOff = 100;   // the longest reach, in sizes of what the map covers

Box boxOf(const SharedModel& model) {
  static DerivedCache<Model, Box> cache;
  return *cache.get(model, [&] {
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
  std::vector<Instance> splats;  // black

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

// What the map is to cover, in the frame of `light`.
Box coveredBox(const Casters& casters, const Shadow& shadow, const Camera& light) {
  if (shadow.radius > 0) {
    const Vec3d center = glm::transpose(light.worldFromCamera) * (shadow.center - light.position);
    return {center - shadow.radius, center + shadow.radius};
  }
  Box covered;
  for (const std::vector<Instance>* kind : {&casters.solid, &casters.glass}) {
    for (const Instance& instance : *kind) {
      const Box box = boxOf(instance.model);
      if (box.empty()) continue;
      const Mat4d lightFromModel = light.cameraFromObject(instance.worldFromModel);
      for (const Vec3d& corner : cornersOf(box)) covered.add(transformPoint(lightFromModel, corner));
    }
  }
  return covered;
}

// The range of the light's depth that the steps of a texel span.
struct DepthRange {
  double first;
  double step;
};

void packTexels(const Frame& meshes, const ByteImage& reached, const DepthRange& range, std::vector<uint32_t>& texels) {
  constexpr size_t kRowsATask = 32;
  const int width = meshes.color.width;
  const int height = meshes.color.height;
  texels.assign(static_cast<size_t>(width) * height, 0);
  const auto first = static_cast<float>(range.first);
  const auto stepsAUnit = static_cast<float>(1 / range.step);
  parallelRanges(height - 2, kRowsATask, [&](size_t begin, size_t end) {
    for (size_t row = begin + 1; row <= end; ++row) {
      for (size_t i = row * width + 1; i < (row + 1) * width - 1; ++i) {
        const uint8_t alpha = meshes.color.values[4 * i + 3];
        const float steps = (meshes.depth.values[i] - first) * stepsAUnit + 0.5F;
        if (alpha == 0 || !(steps < ShadowMap::kDepthSteps)) continue;
        texels[i] = ShadowMap::texel(alpha, std::min(alpha, reached.values[4 * i]),
                                     static_cast<uint32_t>(std::max(steps, 0.0F)));
      }
    }
  });
}

}  // namespace

const ShadowMap* ShadowMapper::mapFor(std::span<const Instance> instances, const Vec3d& direction, const Shadow& shadow,
                                      const Camera& camera, Rasterizer& rasterizer) {
  if (!shows(instances, direction, shadow)) {
    shadow_.reset();
    draw(instances, direction, shadow, rasterizer);
    drawn_.clear();
    for (const Instance& each : instances)
      drawn_.push_back({each.model, each.worldFromModel, each.opacity, each.style, each.deformation});
    direction_ = direction;
    shadow_ = shadow;
  }
  if (map_.solid.empty() && map_.glass.empty()) return nullptr;
  map_.mapFromCamera = mapFromEye_ * eye_.cameraFromObject(camera.pose());
  return &map_;
}

bool ShadowMapper::shows(std::span<const Instance> instances, const Vec3d& direction, const Shadow& shadow) const {
  return shadow_ == shadow && direction_ == direction &&
         std::ranges::equal(drawn_, instances, [](const Drawn& then, const Instance& now) {
           return then.worldFromModel == now.worldFromModel && then.opacity == now.opacity && then.style == now.style &&
                  then.model.lock() == now.model && !then.deformation.owner_before(now.deformation) &&
                  !now.deformation.owner_before(then.deformation);
         });
}

void ShadowMapper::draw(std::span<const Instance> instances, const Vec3d& direction, const Shadow& shadow,
                        Rasterizer& rasterizer) {
  map_.solid.clear();
  map_.glass.clear();
  Casters casters(instances);
  if (casters.solid.empty() && casters.glass.empty()) return;

  // It starts from an object and not from the frame's camera, so that a shadow is the same from every side.
  Pass pass{.camera = Camera::lookAt(Vec3d(0), direction, Vec3d(0, 1, 0), 1, 1, 1), .whiteMeshes = true};
  Camera& eye = pass.camera;
  eye.position = (casters.solid.empty() ? casters.glass : casters.solid).front().worldFromModel[3];
  const Box box = coveredBox(casters, shadow, eye);
  const double extent = box.empty() ? 0 : std::max(box.size().x, box.size().y);
  if (!std::isnormal(extent)) return;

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
  const DepthRange range{standOff, (box.size().z + 2 * texel) / ShadowMap::kDepthSteps};

  const Vec3d origin(kMargin - 0.5, kMargin - 0.5, -(range.first + kDepthBias * texel) / range.step - 1);
  eye_ = eye;
  mapFromEye_ = composeTransform(origin, Quatd(1, 0, 0, 0), Vec3d(1 / texel, 1 / texel, 1 / range.step));
  map_.texelSize = texel;
  map_.strength = shadow.strength;
  map_.width = eye.width;
  map_.height = eye.height;

  if (!casters.glass.empty()) {
    pass.instances = casters.glass;
    rasterizer.render(pass, {.depth = true}, meshes_);
    packTexels(meshes_, meshes_.color, range, map_.glass);
  }
  if (!casters.solid.empty()) {
    pass.instances = casters.solid;
    rasterizer.render(pass, {.depth = true}, meshes_);
    // White meshes behind black splats are as bright as the light that reaches them, in exact order.
    if (!casters.splats.empty()) {
      casters.solid.insert(casters.solid.end(), casters.splats.begin(), casters.splats.end());
      pass.instances = casters.solid;
      rasterizer.render(pass, {}, amongSplats_);
    }
    packTexels(meshes_, (casters.splats.empty() ? meshes_ : amongSplats_).color, range, map_.solid);
  }
}

}  // namespace terrazzo
