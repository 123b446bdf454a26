#include "terrazzo/render/prepared/placements.h"

#include <algorithm>

#include "terrazzo/render/prepared/near_plane.h"

namespace terrazzo {
namespace {

ModelPlacement placementOf(const Instance& instance, const Mat4d& cameraFromModel, double near) {
  // If the matrix flattens the model more than this, the camera's position in the model is too remote to be the pivot.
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

Mat3d unscaled(const Mat3d& linear, const ModelPlacement& placement) {
  return placement.stretch > 0 ? linear / double{placement.stretch} : linear;
}

}  // namespace

PlacedSplats placeSplats(const Instance& instance, const Camera& camera, double modelNear, int shDegree) {
  const Mat4d cameraFromModel = camera.cameraFromObject(instance.worldFromModel);
  ModelPlacement placement = placementOf(instance, cameraFromModel, nearPlane(camera, instance, modelNear));
  const Mat3d unit = unscaled(Mat3d(cameraFromModel), placement);
  const Style& style = instance.style;
  placement.stretch *= std::max(1.0F, style.splatScale);
  return {.placement = placement,
          .log2Opacity = std::log2(placement.opacity),
          .log2OpacityScale = std::log2(style.opacityScale),
          .splatScale = style.splatScale,
          .filterVariance = std::get_if<PointCloud>(instance.model.get()) != nullptr
                                ? kPointVariance
                                : style.filterVariance.value_or(kScreenFilterVariance),
          .shDegree = std::min(shDegree, style.shOrder),
          .dcBasis = style.shOnly ? 0 : static_cast<float>(kShDc),
          .cutouts = CutoutTest(style.cutouts, camera.pose()),
          .shFromCamera = shDegree > 0 ? glm::transpose(orthogonalFactor(Mat3d(cameraFromModel))) : Mat3d(1),
          .cofactors = glm::determinant(unit) < 0 ? -normalMatrix(unit) : normalMatrix(unit),
          .depthAtCenter = style.depthAtCenter};
}

PlacedAnchors placeAnchors(const Anchors& anchors, const Instance& instance, const Camera& camera) {
  const Mat3d linear(camera.cameraFromObject(instance.worldFromModel));
  const double stretch = largestStretch(linear);
  return {.rotationFromCamera = glm::transpose(orthogonalFactor(linear)),
          .log2Farthest = static_cast<float>(std::log2(anchors.farthest * stretch)),
          .margin = static_cast<float>(anchors.margin.value_or(0) * stretch)};
}

PlacedMesh placeMesh(const Instance& instance, const Pass& pass, double modelNear) {
  const Mesh& mesh = std::get<Mesh>(*instance.model);
  const Mat4d cameraFromModel = pass.camera.cameraFromObject(instance.worldFromModel);
  const Mat3d linear(cameraFromModel);
  const ModelPlacement placement = placementOf(instance, cameraFromModel, nearPlane(pass.camera, instance, modelNear));
  return {.placement = placement,
          .cameraFromModel = cameraFromModel,
          .normalFromModel = normalMatrix(unscaled(linear, placement)),
          .shFromCamera = mesh.shTexture ? glm::transpose(orthogonalFactor(linear)) : Mat3d(1),
          .mirrored = glm::determinant(linear) < 0,
          .seeThrough = isSeeThrough(mesh.material, instance),
          .solid = isSolid(mesh.material, instance),
          .showsNormal = !pass.whiteMeshes && (mesh.material.shading == Shading::Lit || pass.lights.withShadows),
          .probe = pass.lights.environment.probeOf(instance.id),
          .thickness = pass.lights.behindGlass.texture && refracts(mesh.material)
                           ? mesh.material.refraction->thickness * placement.stretch
                           : -1};
}

PlacedMesh placeOccluder(const Occluder& occluder, const Camera& camera) {
  const Instance instance{.model = occluder.mesh, .worldFromModel = occluder.worldFromMesh};
  PlacedMesh placed = placeMesh(instance, {.camera = camera}, 0);
  // The proxy's splats may lie up to the margin in front of it, where the near plane would cut them. The proxy must
  // hide nothing there.
  const double margin = occluder.margin * largestStretch(Mat3d(placed.cameraFromModel));
  placed.placement.nearPlane = static_cast<float>(nearPlane(camera, instance, 0) + margin);
  placed.margin = static_cast<float>(margin);
  placed.seeThrough = false;
  return placed;
}

}  // namespace terrazzo
