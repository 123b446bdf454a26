#include "terrazzo/render/cpu/draws.h"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/model/material_textures.h"
#include "terrazzo/model/splat_mask.h"
#include "terrazzo/model/surface_binding.h"
#include "terrazzo/render/cpu/cull/cull.h"
#include "terrazzo/render/cpu/project/decoded_anchors.h"
#include "terrazzo/render/cpu/project/packed_pose.h"
#include "terrazzo/render/prepared/clustered_mesh.h"
#include "terrazzo/render/prepared/occlusion_rules.h"

namespace terrazzo::cpu {
namespace {

constexpr size_t kInstancesPerTask = 32;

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
  if (packed.rotatesShTexture) layout.shSight = add(3);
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

MeshDraw drawOf(const PlacedMesh& placed, const Mesh& mesh, const PackedMesh& packed, const Camera& camera,
                const View& view) {
  const Mat4d screenFromModel = screenFromCamera(camera, view) * placed.cameraFromModel;
  return {placed, &packed, &mesh, screenFromModel, attributesOf(mesh, packed), view.parallel};
}

std::vector<SurfaceGroup> inGroups(const SurfaceBinding& binding, const PackedSplats& packed) {
  std::vector<SurfaceGroup> groups(packed.bounds.size());
  for (size_t index = 0; index < packed.fileIndices.size(); ++index) {
    const Vec4& plane = binding.planes[packed.fileIndices[index]];
    SurfaceGroup& group = groups[index / kLanes];
    for (int axis = 0; axis < 3; ++axis) group.normal[axis][index % kLanes] = plane[axis];
    group.distance[index % kLanes] = plane.w;
  }
  return groups;
}

std::vector<uint16_t> inGroups(const SplatMask& mask, const PackedSplats& packed) {
  std::vector<uint16_t> groups(packed.bounds.size());
  for (size_t index = 0; index < packed.fileIndices.size(); ++index)
    groups[index / kLanes] |= static_cast<uint16_t>(mask.has(packed.fileIndices[index])) << (index % kLanes);
  return groups;
}

}  // namespace

void Draws::place(const Pass& pass, const LearnedSplats* learned) {
  const size_t instances = pass.instances.size();
  cache_->sweep();
  pass_ = &pass;
  learned_ = learned;
  view = View(pass);
  splats.draws.resize(instances);
  meshes.draws.resize(instances);
  remembered_.resize(instances);
  parallelRanges(instances, kInstancesPerTask, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) placeInstance(static_cast<uint32_t>(i));
  });
  if (learned != nullptr) placeLearned(*learned);
  firstOccluder = static_cast<uint32_t>(instances);
  occluders_.clear();
  for (const Occluder& occluder : pass.occluders) addOccluder(occluder);
  findWhatMayHide();
  needingOwnPyramid.clear();
  for (size_t index = 0; index < instances; ++index) {
    const std::optional<size_t> proxy = trainingProxyOf(pass, index);
    if (proxy && pass.instances[index].opacity > 0) useProxy(*remembered_[index].decoded, *proxy);
  }
  if (learned != nullptr && learned->anchors != nullptr && !occluders_.empty())
    useProxy(*learned->decoded, occluders_.size() - 1);
}

void Draws::placeInstance(uint32_t index) {
  const Instance& instance = pass_->instances[index];
  const Camera& camera = pass_->camera;
  Remembered& remembered = remembered_[index];
  if (remembered.model.owner_before(instance.model) || instance.model.owner_before(remembered.model)) {
    remembered = {instance.model, packedModel(instance.model, *cache_)};
  }
  if (instance.opacity == 0) return;

  const PackedModel& packed = *remembered.packed;
  if (const auto* own = std::get_if<PackedSplats>(&packed.kind)) {
    remembered.pose = instance.deformation ? packedPose(instance.deformation, *own, *cache_) : nullptr;
    splats.draws[index] = {placeSplats(instance, camera, packed.nearPlane, own->shDegree), own, remembered.pose.get()};
    if (liesOnSurface(instance)) {
      remembered.surface =
          cache_->get<std::vector<SurfaceGroup>>(instance.surface, [&] { return inGroups(*instance.surface, *own); });
      splats.draws[index].surface = remembered.surface->data();
    }
    if (instance.mask) {
      remembered.shownLanes =
          cache_->get<std::vector<uint16_t>>(instance.mask, [&] { return inGroups(*instance.mask, *own); });
      splats.draws[index].shownLanes = remembered.shownLanes->data();
    }
  } else if (const auto* anchors = std::get_if<PackedAnchors>(&packed.kind)) {
    if (!remembered.decoded) remembered.decoded = std::make_shared<DecodedAnchors>();
    splats.draws[index] = {placeSplats(instance, camera, packed.nearPlane, 0), &remembered.decoded->splats()};
    remembered.decoded->place(*anchors, instance, camera, splats.draws[index].placement);
  } else if (const auto* mesh = std::get_if<PackedMesh>(&packed.kind)) {
    meshes.draws[index] =
        drawOf(placeMesh(instance, *pass_, packed.nearPlane), std::get<Mesh>(*instance.model), *mesh, camera, view);
  }
}

void Draws::placeLearned(const LearnedSplats& learned) {
  const Camera& camera = pass_->camera;
  Instance instance{.id = 0};
  instance.worldFromModel = Mat4d(learned.linear);
  instance.style.filterVariance = learned.filterVariance;
  instance.worldFromModel[3] = Vec4d(learned.origin, 1);
  instance.style.shOrder = learned.shDegree;
  splats.draws.push_back({placeSplats(instance, camera, learned.nearPlane, learned.packed->shDegree), learned.packed});
  if (learned.anchors != nullptr)
    learned.decoded->place(*learned.anchors, instance, camera, splats.draws.back().placement);
}

void Draws::addOccluder(const Occluder& occluder) {
  const ClusteredMesh& own = *occluders_.emplace_back(clusteredMesh(occluder.mesh, *cache_));
  meshes.draws.push_back(drawOf(placeOccluder(occluder, pass_->camera), own.mesh, own.packed, pass_->camera, view));
}

// In training, every visible group takes an optimizer step, so only explicit occluders may cull there.
void Draws::findWhatMayHide() {
  work = 0;
  opaqueMeshes.clear();
  if (learned_ != nullptr) return;
  work = hidableWork(pass_->instances);
  for (uint32_t index = 0; index < firstOccluder; ++index) {
    const Instance& instance = pass_->instances[index];
    if (instance.opacity == 0) continue;
    if (std::holds_alternative<Mesh>(*instance.model) && !meshes.draws[index].seeThrough) opaqueMeshes.push_back(index);
  }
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
  assert(pass_ != nullptr && "call place() before cull()");
  shares_.resize((firstOccluder + kInstancesPerTask - 1) / kInstancesPerTask);
  parallelRanges(firstOccluder, kInstancesPerTask, [&](size_t begin, size_t end) {
    Share& share = shares_[begin / kInstancesPerTask];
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
    return splats.draws[group.draw].packed->shape == SplatShape::TriangleSplat;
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
