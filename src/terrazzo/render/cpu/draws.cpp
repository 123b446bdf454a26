#include "terrazzo/render/cpu/draws.h"

#include <fmt/core.h>

#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/render/cpu/cull.h"
#include "terrazzo/render/lights.h"
#include "terrazzo/render/near_plane.h"
#include "terrazzo/render/pixel.h"

namespace terrazzo::cpu {
namespace {

Placement place(const Instance& instance, const Mat4d& cameraFromModel, double near) {
  // The camera's place in a model that is squashed flatter than this is too far out to be of use.
  constexpr double kMinVolume = 1e-4;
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

template <class Draw>
void addIfVisible(const Draw& draw, const View& view, DrawsOfKind<Draw>& kind) {
  constexpr size_t kMaxGroups = std::numeric_limits<int32_t>::max() / kLanes;
  const size_t before = kind.visible.size();
  cullGroups(draw.packed->bounds, draw.placement, view, static_cast<uint32_t>(kind.draws.size()), kind.visible);
  if (kind.visible.size() > kMaxGroups) {
    throw Error(fmt::format("more than {} primitives of one kind are in view", kMaxGroups * kLanes));
  }
  if (kind.visible.size() > before) kind.draws.push_back(draw);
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
  view = View(list, camera);
  gaussians.draws.clear();
  gaussians.visible.clear();
  meshes.draws.clear();
  meshes.visible.clear();
  remembered_.resize(list.instances.size());

  for (const bool seeThroughPass : {false, true}) {
    for (size_t i = 0; i < list.instances.size(); ++i) {
      const Instance& instance = list.instances[i];
      const Mesh* mesh = std::get_if<Mesh>(instance.model.get());
      if ((mesh != nullptr && isSeeThrough(mesh->material, instance)) != seeThroughPass) continue;
      if (remembered_[i].model.lock() != instance.model) remembered_[i] = {instance.model, packedModel(instance.model)};
      if (instance.opacity == 0) continue;

      const PackedModel& packed = *remembered_[i].packed;
      const Mat4d cameraFromModel = camera.cameraFromObject(instance.worldFromModel);
      const Placement placement = place(instance, cameraFromModel, nearPlane(camera, instance, packed.nearPlane));
      if (mesh != nullptr) {
        addIfVisible(drawOf(std::get<PackedMesh>(packed.kind), placement, instance, cameraFromModel, camera), view,
                     meshes);
      } else {
        addIfVisible(drawOf(std::get<PackedGaussians>(packed.kind), placement, Mat3d(cameraFromModel)), view,
                     gaussians);
      }
    }
  }
}

}  // namespace terrazzo::cpu
