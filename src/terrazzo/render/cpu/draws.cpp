#include "terrazzo/render/cpu/draws.h"

#include <fmt/core.h>

#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/cull.h"
#include "terrazzo/render/lights.h"
#include "terrazzo/render/near_plane.h"
#include "terrazzo/render/pixel.h"

namespace terrazzo::cpu {
namespace {

Placement place(const Instance& instance, const Mat4d& cameraFromModel, double near) {
  // The camera's place in a model that is squashed flatter than this is too far out to be of use.
  constexpr double kMinVolume = 0.1;
  const Mat3d linear(cameraFromModel);
  const double stretch = largestStretch(linear);
  const bool invertible = std::abs(glm::determinant(linear)) > kMinVolume * stretch * stretch * stretch;
  const Vec3 pivot = invertible ? glm::inverse(linear) * -Vec3d(cameraFromModel[3]) : Vec3d(0);
  return {.linear = linear,
          .pivot = pivot,
          .offset = transformPoint(cameraFromModel, pivot),
          .stretch = static_cast<float>(stretch),
          .nearPlane = static_cast<float>(near),
          .opacity = instance.opacity,
          .id = instance.id};
}

Mat3d unscaled(const Mat3d& linear, const Placement& placement) {
  return placement.stretch > 0 ? linear / double{placement.stretch} : linear;
}

GaussianDraw drawOf(const PackedGaussians& packed, const Placement& placement, const Mat3d& linear) {
  const Mat3d unit = unscaled(linear, placement);
  return {.placement = placement,
          .packed = &packed,
          .log2Opacity = std::log2(placement.opacity),
          .shFromCamera = packed.shDegree > 0 ? glm::transpose(orthogonalFactor(linear)) : Mat3d(1),
          .cofactors = glm::determinant(unit) < 0 ? -normalMatrix(unit) : normalMatrix(unit)};
}

AttributeLayout attributesOf(const Mesh& mesh) {
  AttributeLayout layout;
  const auto add = [&](int values) { return std::exchange(layout.count, layout.count + values); };
  if (!mesh.colors.empty() || !mesh.faceColors.empty()) layout.color = add(4);
  const Material& material = mesh.material;
  for (const Texture* texture : {&material.baseColorTexture, &material.metallicRoughnessTexture,
                                 &material.normalTexture, &material.occlusionTexture, &material.emissiveTexture}) {
    if (*texture && layout.uvs[texture->uvSet] == AttributeLayout::kAbsent) layout.uvs[texture->uvSet] = add(2);
  }
  if (material.normalTexture) layout.textureAxes = add(6);
  return layout;
}

MeshDraw drawOf(const PackedMesh& packed, const Placement& placement, const Instance& instance,
                const Mat4d& cameraFromModel, const Camera& camera) {
  const Mesh& mesh = std::get<Mesh>(*instance.model);
  const Mat3d screenFromCamera(Vec3d(camera.focal.x, 0, 0), Vec3d(0, camera.focal.y, 0), Vec3d(camera.principal, 1));
  return {.placement = placement,
          .packed = &packed,
          .mesh = &mesh,
          .cameraFromModel = cameraFromModel,
          .screenFromModel = Mat4d(screenFromCamera) * cameraFromModel,
          .normalFromModel = normalMatrix(unscaled(Mat3d(cameraFromModel), placement)),
          .attributes = attributesOf(mesh),
          .mirrored = glm::determinant(Mat3d(cameraFromModel)) < 0,
          .seeThrough = isSeeThrough(mesh.material, instance)};
}

}  // namespace

View::View(const DrawList& list, const Camera& camera)
    : width(camera.width),
      height(camera.height),
      focal(camera.focal),
      principal(camera.principal),
      minSlope(JacobianLimits(camera).min),
      maxSlope(JacobianLimits(camera).max),
      worldFromCamera(camera.worldFromCamera),
      background(list.background),
      lighting(lightingInCameraFrame(list, camera)) {}

void Draws::prepare(const DrawList& list, const Camera& camera) {
  constexpr size_t kInstancesATask = 32;
  const size_t instances = list.instances.size();
  view = View(list, camera);
  gaussians.draws.resize(instances);
  meshes.draws.resize(instances);
  remembered_.resize(instances);
  shares_.resize((instances + kInstancesATask - 1) / kInstancesATask);
  parallelRanges(instances, kInstancesATask, [&](size_t begin, size_t end) {
    Share& share = shares_[begin / kInstancesATask];
    for (auto* part : {&share.gaussians, &share.opaque, &share.seeThrough}) part->clear();
    for (size_t i = begin; i < end; ++i) prepareInstance(list.instances[i], static_cast<uint32_t>(i), camera, share);
  });
  gaussians.visible.clear();
  meshes.visible.clear();
  join(&Share::gaussians, gaussians.visible);
  join(&Share::opaque, meshes.visible);
  join(&Share::seeThrough, meshes.visible);
}

void Draws::prepareInstance(const Instance& instance, uint32_t index, const Camera& camera, Share& share) {
  Remembered& remembered = remembered_[index];
  if (remembered.model.owner_before(instance.model) || instance.model.owner_before(remembered.model)) {
    remembered = {instance.model, packedModel(instance.model)};
  }
  if (instance.opacity == 0) return;

  const PackedModel& packed = *remembered.packed;
  const Mat4d cameraFromModel = camera.cameraFromObject(instance.worldFromModel);
  const Placement placement = place(instance, cameraFromModel, nearPlane(camera, instance, packed.nearPlane));
  if (const auto* splats = std::get_if<PackedGaussians>(&packed.kind)) {
    gaussians.draws[index] = drawOf(*splats, placement, Mat3d(cameraFromModel));
    cullGroups(splats->bounds, placement, view, index, share.gaussians);
  } else {
    const MeshDraw& draw = meshes.draws[index] =
        drawOf(std::get<PackedMesh>(packed.kind), placement, instance, cameraFromModel, camera);
    cullGroups(draw.packed->bounds, placement, view, index, draw.seeThrough ? share.seeThrough : share.opaque);
  }
}

void Draws::join(std::vector<VisibleGroup> Share::*part, std::vector<VisibleGroup>& visible) const {
  constexpr size_t kMaxGroups = std::numeric_limits<int32_t>::max() / kLanes;
  for (const Share& share : shares_) {
    visible.insert(visible.end(), (share.*part).begin(), (share.*part).end());
    if (visible.size() > kMaxGroups) {
      throw Error(fmt::format("more than {} primitives of one kind are in view", kMaxGroups * kLanes));
    }
  }
}

}  // namespace terrazzo::cpu
