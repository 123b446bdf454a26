#include "terrazzo/viewer/standing.h"

#include <algorithm>

#include "terrazzo/io/formats/formats.h"
#include "terrazzo/scene/outline.h"

namespace terrazzo::viewer {
namespace {

// These are shares of the scene's longest side.
constexpr double kSmallestKept = 0.1;
constexpr double kLargestKept = 2;
constexpr double kFittedSize = 0.5;

constexpr double kGapByOwnSize = 0.1;

double longestSide(const Box& box) { return box.empty() ? 0 : std::max({box.size().x, box.size().y, box.size().z}); }

// Returns the rotation into a frame whose +Y is `up`, and whose +X is as near to `right` as that allows.
Mat3d rowFromWorld(const Vec3d& up, const Vec3d& right) {
  const Mat3d upright = uprightFromWorld(up);
  const Vec3d side = upright * right;
  return glm::mat3_cast(glm::angleAxis(std::atan2(side.z, side.x), Vec3d(0, 1, 0))) * upright;
}

double scaleFor(const Scene& scene, double sceneSize, const Asset& asset, double ownSize) {
  if (scene.metersPerUnit && asset.format == "gltf") return 1 / *scene.metersPerUnit;
  const bool fits = ownSize >= kSmallestKept * sceneSize && ownSize <= kLargestKept * sceneSize;
  return fits || sceneSize == 0 || ownSize == 0 ? 1 : kFittedSize * sceneSize / ownSize;
}

}  // namespace

void standBeside(const Scene& scene, const Vec3d& right, std::span<SceneObject> models) {
  const Vec3d up = scene.upDirection();
  const Mat3d toRow = rowFromWorld(up, right);
  Box taken = boxAround(outlinePoints(scene), Mat4d(toRow));
  const double sceneSize = longestSide(taken);
  for (SceneObject& model : models) {
    if (!model.asset) continue;
    Placement& placement = model.placement;
    placement.rotation = glm::quat_cast(glm::transpose(uprightFromWorld(up)) * uprightFromWorld(model.asset->up));
    const Box own = boxAround(outlinePoints(Scene{.objects = {model}}.drawList().instances), Mat4d(toRow));
    if (own.empty()) continue;
    const double scale = scaleFor(scene, sceneSize, *model.asset, longestSide(own));
    const Vec3d foot = scale * Vec3d(own.min.x, own.min.y, own.center().z);
    Vec3d place = foot;
    if (!taken.empty()) place = {taken.max.x + kGapByOwnSize * scale * longestSide(own), taken.min.y, taken.center().z};
    if (scene.floor) place.y = (toRow * *scene.floor).y;
    placement.scale = Vec3d(scale);
    placement.translation = glm::transpose(toRow) * (place - foot);
    taken.add(scale * own.min + place - foot);
    taken.add(scale * own.max + place - foot);
  }
}

}  // namespace terrazzo::viewer
