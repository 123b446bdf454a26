#include "terrazzo/scene/output/web/first_view.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/median.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/file/run_input.h"
#include "terrazzo/scene/orbit.h"
#include "terrazzo/scene/outline.h"

namespace terrazzo::web {
namespace {

constexpr double kWideLensDegrees = 70;  // of the pinhole that stands in for a fisheye or a panorama

// Returns a pinhole at the camera's place under `newFromOld`. With `up` it is level, and otherwise it keeps its roll.
Camera pinholeFor(const Camera& camera, const Mat4d& newFromOld, const std::optional<Vec3d>& up) {
  const Mat3d axes = Mat3d(newFromOld) * camera.worldFromCamera;
  Camera pinhole = Camera::lookAt(Vec3d(0), axes[2], up.value_or(-axes[1]), glm::radians(kWideLensDegrees),
                                  camera.width, camera.height);
  pinhole.position = transformPoint(newFromOld, camera.position);
  if (camera.lens.projection == Projection::Pinhole) {
    pinhole.focal = camera.focal;
    pinhole.principal = camera.principal;
  }
  return pinhole;
}

std::optional<Camera> sceneCameraOf(const Content& content, std::vector<std::string>& warnings) {
  const std::vector<NamedCamera> cameras = content.scene.cameras(content.time);
  if (cameras.empty()) return std::nullopt;
  const Camera& camera = cameras.front().camera;
  if (!camera.lens.isPlainPinhole())
    warnings.emplace_back("the camera's lens is replaced by a pinhole without distortion");
  if (camera.lens.projection == Projection::Orthographic) return std::nullopt;
  // Whoever rotates a model means to set it upright, so the camera must not roll with it.
  const Vec3d movedUp = glm::normalize(Mat3d(content.pageFromScene) * content.scene.upDirection());
  const bool isTurned = glm::distance(movedUp, glm::normalize(content.up)) > 1e-6;
  return pinholeFor(camera, content.pageFromScene, isTurned ? std::optional(content.up) : std::nullopt);
}

// Returns the median depth in the middle of the camera's picture, unless nothing is there.
std::optional<double> depthAhead(Camera camera, std::span<const Instance> instances) {
  constexpr int kSide = 32;
  camera = camera.resized(kSide, kSide);
  camera.focal *= 2.0;
  const Frame frame = Renderer::create()->render({.instances = {instances.begin(), instances.end()}}, camera,
                                                 {.color = false, .medianDepth = true});
  return medianOfDrawn(frame.medianDepth.values);
}

Vec3d seenBy(const Camera& camera, const Vec3d& point) { return (point - camera.position) * camera.worldFromCamera; }

FirstView viewThrough(const Camera& camera, const Vec3d& center, std::span<const Instance> instances) {
  constexpr double kNarrowestAspect = 0.75;
  const Vec3d middle = seenBy(camera, center);
  const double surface = depthAhead(camera, instances).value_or(glm::length(middle));
  // An object is orbited about its middle, and a place about what lies ahead.
  const bool isObject = middle.z > surface && middle.z < 1.5 * surface;
  return {camera, isObject ? middle.z : surface,
          std::min<double>(camera.width, kNarrowestAspect * camera.height) / (2 * camera.focal.x)};
}

FirstView automaticView(std::span<const Vec3d> outline, const Vec3d& center, const Vec3d& up) {
  constexpr double kMargin = 1.1;
  FirstView view{orbitCameras(outline, {.up = up}).front()};
  view.distance = seenBy(view.camera, center).z;
  for (const Vec3d& point : outline) {
    const Vec3d seen = seenBy(view.camera, point);
    if (seen.z > 0) view.halfWidth = std::max(view.halfWidth, kMargin * std::abs(seen.x) / seen.z);
  }
  return view;
}

}  // namespace

std::optional<Camera> trainingCameraOf(const Content& content, std::vector<std::string>& warnings) {
  std::optional<Camera> found;
  bool isFirst = true;
  const auto look = [&](const PlacedObject& placed) {
    if (!placed.visible || !std::exchange(isFirst, false) || placed.object.file.empty()) return;
    const std::filesystem::path run = placed.object.file.parent_path();
    std::error_code absent;
    if (!isRunModel(placed.object.file) || !exists(run / "cameras.json", absent)) return;
    const Camera camera = loadCameras(run / "cameras.json").front();
    if (camera.lens.projection == Projection::Orthographic) return;
    // The cameras follow the model wherever it was put, unless it is far out and so has an origin of its own.
    const Mat4d sceneFromCameras = isFarOut(camera.position) ? Mat4d(1) : placed.worldFromObject;
    found = pinholeFor(camera, content.pageFromScene * sceneFromCameras, content.up);
  };
  try {
    content.scene.forEachPlaced(look, content.time);
  } catch (const FileError& error) {
    warnings.push_back(std::string("opens with an automatic view, since ") + error.what());
  }
  return found;
}

FirstView firstViewOf(const Content& content, std::vector<std::string>& warnings) {
  const std::vector<Vec3d> outline = outlinePoints(content.instances);
  Box box;
  for (const Vec3d& point : outline) box.add(point);
  const Vec3d center = box.empty() ? Vec3d(0) : box.center();

  std::optional<Camera> camera = sceneCameraOf(content, warnings);
  if (!camera && !content.isCropped) camera = trainingCameraOf(content, warnings);
  FirstView view =
      camera ? viewThrough(*camera, center, content.instances) : automaticView(outline, center, content.up);
  if (!std::isnormal(view.distance) || view.distance < 0) view.distance = 1;
  return view;
}

}  // namespace terrazzo::web
