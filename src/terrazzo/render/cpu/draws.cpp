#include "terrazzo/render/cpu/draws.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/optics.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/model/material_textures.h"
#include "terrazzo/render/cpu/cull.h"
#include "terrazzo/render/cpu/packed_pose.h"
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
          .tint = instance.style.tint,
          .id = instance.id};
}

Mat3d unscaled(const Mat3d& linear, const Placement& placement) {
  return placement.stretch > 0 ? linear / double{placement.stretch} : linear;
}

SplatDraw drawOf(const PackedSplats& packed, Placement placement, const Instance& instance, const Mat3d& linear,
                 const Camera& camera) {
  const Mat3d unit = unscaled(linear, placement);
  const Style& style = instance.style;
  placement.stretch *= std::max(1.0F, style.splatScale);
  return {.placement = placement,
          .packed = &packed,
          .log2Opacity = std::log2(placement.opacity),
          .log2OpacityScale = std::log2(style.opacityScale),
          .splatScale = style.splatScale,
          .filterVariance =
              std::get_if<PointCloud>(instance.model.get()) != nullptr ? kPointVariance : kScreenFilterVariance,
          .shDegree = std::min(packed.shDegree, style.shOrder),
          .dcBasis = style.shOnly ? 0 : static_cast<float>(kShDc),
          .cutouts = CutoutTest(style.cutouts, camera.pose()),
          .shFromCamera = packed.shDegree > 0 ? glm::transpose(orthogonalFactor(linear)) : Mat3d(1),
          .cofactors = glm::determinant(unit) < 0 ? -normalMatrix(unit) : normalMatrix(unit)};
}

AttributeLayout attributesOf(const Mesh& mesh, const PackedMesh& packed) {
  AttributeLayout layout;
  const auto add = [&](int values) { return std::exchange(layout.count, layout.count + values); };
  if (!mesh.colors.empty() || !mesh.faceColors.empty()) layout.color = add(4);
  const Material& material = mesh.material;
  for (const Texture* texture : texturesOf(material)) {
    if (*texture && layout.uvs[texture->uvSet] == AttributeLayout::kAbsent) layout.uvs[texture->uvSet] = add(2);
  }
  if (material.edgesOnly && layout.uvs[0] == AttributeLayout::kAbsent) layout.uvs[0] = add(2);
  if (mesh.shTexture) layout.uvs[0] = add(2);
  if (packed.turnsShTexture) layout.shSight = add(3);
  if (material.normalTexture) layout.textureAxes = add(6);
  return layout;
}

Mat4d screenFromCamera(const Camera& camera, const View& view) {
  Mat4d matrix(1);
  if (view.curved) return matrix;
  matrix[0].x = camera.focal.x;
  matrix[1].y = camera.focal.y;
  matrix[2].z = 0;
  matrix[view.parallel ? 3 : 2] += Vec4d(camera.principal, 1, 0);
  return matrix;
}

MeshDraw drawOf(const PackedMesh& packed, const Placement& placement, const Instance& instance,
                const Mat4d& cameraFromModel, const Camera& camera, const View& view) {
  const Mesh& mesh = std::get<Mesh>(*instance.model);
  return {.placement = placement,
          .packed = &packed,
          .mesh = &mesh,
          .cameraFromModel = cameraFromModel,
          .screenFromModel = screenFromCamera(camera, view) * cameraFromModel,
          .normalFromModel = normalMatrix(unscaled(Mat3d(cameraFromModel), placement)),
          .shFromCamera = mesh.shTexture ? glm::transpose(orthogonalFactor(Mat3d(cameraFromModel))) : Mat3d(1),
          .attributes = attributesOf(mesh, packed),
          .mirrored = glm::determinant(Mat3d(cameraFromModel)) < 0,
          .seeThrough = isSeeThrough(mesh.material, instance),
          .solid = isSolid(mesh.material, instance),
          .parallel = view.parallel,
          .showsNormal = !view.whiteMeshes && (mesh.material.shading == Shading::Lit || view.lights->withShadows)};
}

}  // namespace

View::View(const Pass& pass)
    : width(pass.camera.width),
      height(pass.camera.height),
      focal(pass.camera.focal),
      principal(pass.camera.principal),
      minSlope(JacobianLimits(pass.camera).min),
      maxSlope(JacobianLimits(pass.camera).max),
      worldFromCamera(pass.camera.worldFromCamera),
      background(pass.background),
      lens(pass.camera.lens),
      parallel(lens.projection == Projection::Orthographic),
      curved(!parallel && !lens.isPlainPinhole()),
      trustedRadius(static_cast<float>(Optics(pass.camera).trustedRadius())),
      period(static_cast<float>(columnPeriod(pass.camera))),
      lights(&pass.lights),
      log2MaxAlpha(std::log2(pass.maxSplatAlpha)),
      whiteMeshes(pass.whiteMeshes) {}

void Draws::prepare(const Pass& pass, const LearnedSplats* learned) {
  constexpr size_t kInstancesATask = 32;
  const size_t instances = pass.instances.size();
  view = View(pass);
  splats.draws.resize(instances);
  meshes.draws.resize(instances);
  remembered_.resize(instances);
  shares_.resize((instances + kInstancesATask - 1) / kInstancesATask);
  parallelRanges(instances, kInstancesATask, [&](size_t begin, size_t end) {
    Share& share = shares_[begin / kInstancesATask];
    for (auto* part : {&share.splats, &share.opaque, &share.seeThrough}) part->clear();
    for (size_t i = begin; i < end; ++i)
      prepareInstance(pass.instances[i], static_cast<uint32_t>(i), pass.camera, share);
  });
  splats.visible.clear();
  meshes.visible.clear();
  join(&Share::splats, splats.visible);
  join(&Share::opaque, meshes.visible);
  join(&Share::seeThrough, meshes.visible);
  if (learned != nullptr) prepareLearned(*learned, pass.camera);
  withTriangleSplats = std::ranges::any_of(splats.visible, [&](const VisibleGroup& group) {
    return splats.draws[group.draw].packed->shape == SplatShape::Triangle;
  });
  if (view.curved) lensTables.prepare(pass.camera, !meshes.visible.empty());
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
  if (const auto* own = std::get_if<PackedSplats>(&packed.kind)) {
    SplatDraw& draw = splats.draws[index] = drawOf(*own, placement, instance, Mat3d(cameraFromModel), camera);
    remembered.pose = instance.deformation ? packedPose(instance.deformation, *own) : nullptr;
    draw.pose = remembered.pose.get();
    cullGroups(draw.pose != nullptr ? draw.pose->bounds : own->bounds, draw.placement, view, index, share.splats);
  } else {
    const MeshDraw& draw = meshes.draws[index] =
        drawOf(std::get<PackedMesh>(packed.kind), placement, instance, cameraFromModel, camera, view);
    cullGroups(draw.packed->bounds, placement, view, index, draw.seeThrough ? share.seeThrough : share.opaque);
  }
}

void Draws::prepareLearned(const LearnedSplats& learned, const Camera& camera) {
  Instance instance;
  instance.worldFromModel[3] = Vec4d(learned.origin, 1);
  instance.style.shOrder = learned.shDegree;
  const Mat4d cameraFromModel = camera.cameraFromObject(instance.worldFromModel);
  const Placement placement = place(instance, cameraFromModel, nearPlane(camera, instance, learned.nearPlane));
  splats.draws.push_back(drawOf(*learned.packed, placement, instance, Mat3d(cameraFromModel), camera));
  if (!learned.solid) cullGroups(learned.packed->bounds, placement, view, splats.draws.size() - 1, splats.visible);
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
