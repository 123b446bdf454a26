#include "terrazzo/render/cpu/draws.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/optics.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/model/material_textures.h"
#include "terrazzo/render/cpu/clustered_mesh.h"
#include "terrazzo/render/cpu/cull.h"
#include "terrazzo/render/cpu/decoded_anchors.h"
#include "terrazzo/render/cpu/packed_pose.h"
#include "terrazzo/render/near_plane.h"
#include "terrazzo/render/pixel.h"

namespace terrazzo::cpu {
namespace {

constexpr size_t kInstancesATask = 32;

Placement placementOf(const Instance& instance, const Mat4d& cameraFromModel, double near) {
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

MeshDraw drawOf(const Mesh& mesh, const PackedMesh& packed, const Placement& placement, const Instance& instance,
                const Mat4d& cameraFromModel, const Camera& camera, const View& view) {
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
      whiteMeshes(pass.whiteMeshes),
      onlyHidden(pass.onlyHidden),
      depthBuffer(pass.depthBuffer) {}

void Draws::place(const Pass& pass, const LearnedSplats* learned) {
  const size_t instances = pass.instances.size();
  pass_ = &pass;
  learned_ = learned;
  view = View(pass);
  splats.draws.resize(instances);
  meshes.draws.resize(instances);
  remembered_.resize(instances);
  parallelRanges(instances, kInstancesATask, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) placeInstance(static_cast<uint32_t>(i));
  });
  if (learned != nullptr) placeLearned(*learned);
  firstOccluder = static_cast<uint32_t>(instances);
  occluders_.clear();
  for (const Occluder& occluder : pass.occluders) placeOccluder(occluder);
  findWhatMayHide();
  needingOwnPyramid.clear();
  for (size_t index = 0; index < instances; ++index) {
    if (remembered_[index].decoded && pass.instances[index].opacity > 0) findProxy(index);
  }
  if (learned != nullptr && learned->anchors != nullptr && !occluders_.empty())
    useProxy(*learned->decoded, occluders_.size() - 1);
}

void Draws::placeInstance(uint32_t index) {
  const Instance& instance = pass_->instances[index];
  const Camera& camera = pass_->camera;
  Remembered& remembered = remembered_[index];
  if (remembered.model.owner_before(instance.model) || instance.model.owner_before(remembered.model)) {
    remembered = {instance.model, packedModel(instance.model)};
  }
  if (instance.opacity == 0) return;

  const PackedModel& packed = *remembered.packed;
  const Mat4d cameraFromModel = camera.cameraFromObject(instance.worldFromModel);
  const Placement placement = placementOf(instance, cameraFromModel, nearPlane(camera, instance, packed.nearPlane));
  if (const auto* own = std::get_if<PackedSplats>(&packed.kind)) {
    SplatDraw& draw = splats.draws[index] = drawOf(*own, placement, instance, Mat3d(cameraFromModel), camera);
    remembered.pose = instance.deformation ? packedPose(instance.deformation, *own) : nullptr;
    draw.pose = remembered.pose.get();
  } else if (const auto* anchors = std::get_if<PackedAnchors>(&packed.kind)) {
    if (!remembered.decoded) remembered.decoded = std::make_shared<DecodedAnchors>();
    splats.draws[index] = drawOf(remembered.decoded->splats(), placement, instance, Mat3d(cameraFromModel), camera);
    remembered.decoded->place(*anchors, Mat3d(cameraFromModel), splats.draws[index].placement, view);
  } else if (const auto* mesh = std::get_if<PackedMesh>(&packed.kind)) {
    meshes.draws[index] =
        drawOf(std::get<Mesh>(*instance.model), *mesh, placement, instance, cameraFromModel, camera, view);
  }
}

void Draws::placeLearned(const LearnedSplats& learned) {
  const Camera& camera = pass_->camera;
  Instance instance{.id = 0};
  instance.worldFromModel[3] = Vec4d(learned.origin, 1);
  instance.style.shOrder = learned.shDegree;
  const Mat4d cameraFromModel = camera.cameraFromObject(instance.worldFromModel);
  const Placement placement = placementOf(instance, cameraFromModel, nearPlane(camera, instance, learned.nearPlane));
  splats.draws.push_back(drawOf(*learned.packed, placement, instance, Mat3d(cameraFromModel), camera));
  if (learned.anchors != nullptr) learned.decoded->place(*learned.anchors, Mat3d(cameraFromModel), placement, view);
}

void Draws::placeOccluder(const Occluder& occluder) {
  const Camera& camera = pass_->camera;
  const ClusteredMesh& own = *occluders_.emplace_back(clusteredMesh(occluder.mesh));
  const Instance instance{.worldFromModel = occluder.worldFromMesh};
  const Mat4d cameraFromModel = camera.cameraFromObject(instance.worldFromModel);
  // The splats that it stands for may be as far in front of it as behind, and those are cut by their near plane.
  const double margin = occluder.margin * largestStretch(Mat3d(cameraFromModel));
  const Placement placement = placementOf(instance, cameraFromModel, nearPlane(camera, instance, 0) + margin);
  meshes.draws.push_back(drawOf(own.mesh, own.packed, placement, instance, cameraFromModel, camera, view));
  meshes.draws.back().margin = static_cast<float>(margin);
}

// In training a group that is seen takes a step, so there only occluders may change which are.
void Draws::findWhatMayHide() {
  constexpr size_t kSplatsATriangleDrawn = 4;
  work = 0;
  opaqueMeshes.clear();
  if (learned_ != nullptr) return;
  for (uint32_t index = 0; index < firstOccluder; ++index) {
    if (pass_->instances[index].opacity == 0) continue;
    const auto& kind = remembered_[index].packed->kind;
    if (const auto* own = std::get_if<PackedSplats>(&kind)) work += own->bounds.size();
    if (const auto* own = std::get_if<PackedAnchors>(&kind)) work += own->bounds.size() * own->model->splatsEach;
    if (const auto* own = std::get_if<PackedMesh>(&kind)) {
      work += kSplatsATriangleDrawn * own->bounds.size();
      if (!meshes.draws[index].seeThrough) opaqueMeshes.push_back(index);
    }
  }
}

// Anchors are culled by their centres only behind the proxy that they were trained with.
void Draws::findProxy(size_t instance) {
  const auto own = std::ranges::find_if(pass_->occluders, [&](const Occluder& occluder) {
    return instance >= occluder.firstInstance && instance - occluder.firstInstance < occluder.instanceCount;
  });
  if (own != pass_->occluders.end()) useProxy(*remembered_[instance].decoded, own - pass_->occluders.begin());
}

void Draws::useProxy(DecodedAnchors& anchors, size_t occluder) {
  if (!anchors.draw().packed->model->margin) return;
  const auto draw = static_cast<uint32_t>(firstOccluder + occluder);
  const bool isAlone = occluders_.size() == 1 && opaqueMeshes.empty() && view.depthBuffer == nullptr;
  anchors.useProxy(isAlone ? pyramid : anchors.ownPyramid, meshes.draws[draw].margin);
  if (!isAlone) needingOwnPyramid.push_back({&anchors, draw});
}

size_t Draws::decodedAnchors() const {
  size_t count = 0;
  for (const Share& share : shares_) count += share.anchors;
  return count;
}

GroupCounts Draws::cull() {
  shares_.resize((firstOccluder + kInstancesATask - 1) / kInstancesATask);
  parallelRanges(firstOccluder, kInstancesATask, [&](size_t begin, size_t end) {
    Share& share = shares_[begin / kInstancesATask];
    for (auto* part : {&share.splats, &share.opaque, &share.seeThrough}) part->clear();
    share.counts = {};
    share.anchors = 0;
    for (size_t i = begin; i < end; ++i) cullInstance(static_cast<uint32_t>(i), share);
  });
  splats.visible.clear();
  meshes.visible.clear();
  join(&Share::splats, splats.visible);
  join(&Share::opaque, meshes.visible);
  join(&Share::seeThrough, meshes.visible);
  GroupCounts counts;
  for (const Share& share : shares_) counts += share.counts;
  if (learned_ != nullptr && learned_->anchors != nullptr) {
    learned_->decoded->decode(*this, firstOccluder, splats.visible, counts);
  } else if (learned_ != nullptr && !learned_->solid) {
    const SplatDraw& draw = splats.draws[firstOccluder];
    cullGroups(*this, draw.packed->bounds, draw.placement, firstOccluder, splats.visible, counts, {});
  }
  withTriangleSplats = std::ranges::any_of(splats.visible, [&](const VisibleGroup& group) {
    return splats.draws[group.draw].packed->shape == SplatShape::Triangle;
  });
  if (view.curved) prepareLens();
  return counts;
}

void Draws::cullInstance(uint32_t index, Share& share) {
  if (pass_->instances[index].opacity == 0) return;
  const CullOptions options{.dropsHidden = !view.onlyHidden};
  if (std::holds_alternative<PackedMesh>(remembered_[index].packed->kind)) {
    const MeshDraw& draw = meshes.draws[index];
    cullGroups(*this, draw.packed->bounds, draw.placement, index, draw.seeThrough ? share.seeThrough : share.opaque,
               share.counts, options);
  } else if (DecodedAnchors* anchors = remembered_[index].decoded.get()) {
    anchors->decode(*this, index, share.splats, share.counts);
    share.anchors += anchors->count();
    splats.draws[index].culledLanes = anchors->culledLanes();
  } else {
    const SplatDraw& draw = splats.draws[index];
    cullGroups(*this, draw.pose != nullptr ? draw.pose->bounds : draw.packed->bounds, draw.placement, index,
               share.splats, share.counts, options);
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
