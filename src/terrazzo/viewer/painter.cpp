#include "terrazzo/viewer/painter.h"

#include "terrazzo/core/stopwatch.h"
#include "terrazzo/io/codecs/codecs.h"
#include "terrazzo/render/backend/device_names.h"
#include "terrazzo/render/debug/debug_view_names.h"
#include "terrazzo/scene/file/parts.h"
#include "terrazzo/scene/orbit.h"
#include "terrazzo/scene/outline.h"
#include "terrazzo/scene/output/layer_files.h"
#include "terrazzo/scene/output/layer_picture.h"
#include "terrazzo/scene/output/upright.h"
#include "terrazzo/scene/output/web/first_view.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/viewer/ground_grid.h"
#include "terrazzo/viewer/requests.h"

namespace terrazzo::viewer {
namespace {

constexpr size_t kMaxShownCameras = 64;

enum Layer { kColor, kDepth, kNormal, kId };
constexpr std::array<std::string_view, 4> kLayerNames{"color", "depth", "normal", "id"};

Written columnsOf(const Mat4d& matrix) {
  return {written(Vec3d(matrix[0])), written(Vec3d(matrix[1])), written(Vec3d(matrix[2])), written(Vec3d(matrix[3]))};
}

// While the view moves, it shows the levels that are already loaded.
DrawList listFor(const Scene& scene, double time, const Camera& camera, bool isSharp) {
  if (!scene.streamer || isSharp) return scene.drawList(time, camera);
  Scene hurried = scene;
  hurried.streaming = scene.streaming.value_or(Streaming{});
  hurried.streaming->waits = false;
  return hurried.drawList(time, camera);
}

// The selected splats are drawn again in one colour, a hair nearer, so that they show over themselves however dark or
// faint they are.
void addHighlights(std::vector<Instance> selected, const Camera& camera, DrawList& list) {
  constexpr double kNearer = 1 - 1e-4;
  constexpr Vec3 kTintOfGrey(2, 1.3, 0.1);
  constexpr float kOpacityScale = 8;
  const bool isParallel = camera.lens.projection == Projection::Orthographic;
  const Mat4d nearer = camera.pose() * glm::scale(Mat4d(1), isParallel ? Vec3d(1, 1, kNearer) : Vec3d(kNearer)) *
                       glm::inverse(camera.pose());
  for (Instance& instance : selected) {
    instance.worldFromModel = nearer * instance.worldFromModel;
    for (Cutout& cutout : instance.style.cutouts) cutout.worldFromShape = nearer * cutout.worldFromShape;
    instance.opacity = 0.4F;
    instance.style.tint = kTintOfGrey;
    instance.style.opacityScale = kOpacityScale;
    instance.style.shOnly = true;
    instance.style.shOrder = 0;
    list.instances.push_back(std::move(instance));
  }
}

Bytes encodedLayer(const Frame& frame, Layer layer, bool isSharp) {
  if (layer == kColor) return isSharp ? encodePng(colorBytes(frame, false)) : encodeJpeg(frame.color);
  const ByteImage picture = layer == kDepth    ? depthPicture(frame.depth)
                            : layer == kNormal ? normalPicture(frame.normal)
                                               : idPicture(frame.id);
  return isSharp ? encodePng(picture) : encodeJpeg(picture);
}

Written countsOf(const CullCounts& counts) {
  return {{"groups", counts.groups.all},
          {"outside", counts.groups.outside},
          {"hidden", counts.groups.hidden},
          {"hiddenAlone", counts.hiddenPrimitives},
          {"anchors", counts.decodedAnchors}};
}

// Returns the camera that `render` chooses for a scene that has none, and the distance to the scene's middle. A run
// also gives the pose of its first photograph.
Reply overview(const Scene& scene, const JsonField& request) {
  const glm::ivec2 size = readPixels(request["size"], 1);
  const std::vector<Vec3d> points = outlinePoints(scene);
  const Camera camera = orbitCameras(points, {.width = size.x, .height = size.y, .up = scene.upDirection()}).front();
  const double distance =
      points.empty() ? 1 : glm::dot(boxAround(points).center() - camera.position, camera.worldFromCamera[2]);
  Reply reply{{{"camera", poseOf(camera)}, {"distance", distance}}};
  std::vector<std::string> unneeded;
  if (const auto photograph = web::trainingCameraOf({.scene = scene, .up = scene.upDirection()}, unneeded))
    reply.head["photograph"] = poseOf(*photograph);
  return reply;
}

}  // namespace

Written poseOf(const Camera& camera) {
  return {{"matrix", columnsOf(camera.pose())},
          {"size", {camera.width, camera.height}},
          {"focal", written(camera.focal)},
          {"principal", written(camera.principal)},
          {"isPinhole", camera.lens.isPlainPinhole()},
          {"isLinear", !camera.lens.distorts() && !camera.lens.seesAround()}};
}

Written levelOf(const Scene& scene) { return columnsOf(glm::inverse(uprightFromScene(scene))); }

Written descriptionOf(const Scene& scene, int64_t revision) {
  std::vector<std::string> cameraNames;
  for (const NamedCamera& camera : scene.cameras()) cameraNames.push_back(camera.name);
  return {{"revision", revision},
          {"up", written(scene.upDirection())},
          {"level", levelOf(scene)},
          {"duration", scene.duration()},
          {"cameraNames", cameraNames}};
}

DeviceReport Painter::device() const {
  const std::scoped_lock lock(mutex_);
  return renderer_->device();
}

void Painter::addRoutes(const SceneSource& source, Routes& routes) {
  const auto addWithSelection = [&](const char* name, const auto& look) {
    routes.calls[name] = [this, source, look](const JsonField& request) {
      const std::scoped_lock lock(mutex_);
      return source([&](const Scene& scene, const SplatSelection& selected) { return look(scene, selected, request); });
    };
  };
  const auto add = [&](const char* name, const std::function<Reply(const Scene&, const JsonField&)>& look) {
    addWithSelection(name, [look](const Scene& scene, const SplatSelection&, const JsonField& request) {
      return look(scene, request);
    });
  };
  addWithSelection("frame", std::bind_front(&Painter::frame, this));
  add("pick", std::bind_front(&Painter::picked, this));
  add("overview", overview);
  add("camera", [](const Scene& scene, const JsonField& request) {
    return Reply{poseOf(readView(scene, request, scene_file::readNumber(request["time"])))};
  });
}

FloatImage Painter::medianDepth(const Scene& scene, const Camera& camera, double time) {
  const std::scoped_lock lock(mutex_);
  return renderer_->render(scene.drawList(time, camera), camera, {.color = false, .medianDepth = true}).medianDepth;
}

Reply Painter::frame(const Scene& scene, const SplatSelection& selected, const JsonField& request) {
  const double time = scene_file::readNumber(request["time"]);
  const Camera camera = readView(scene, request, time);
  const bool isSharp = request["sharp"].boolean();
  const auto named = request.find("layer");
  const Layer layer = named ? static_cast<Layer>(knownName(*named, kLayerNames)) : kColor;

  Stopwatch stopwatch;
  DrawList list = listFor(scene, time, camera, isSharp);
  if (const auto debug = request.find("debug"))
    list.debugView = static_cast<DebugView>(knownName(*debug, kDebugViewNames) + 1);
  if (layer == kColor && isAsked(request, "highlights"))
    addHighlights(selectedInstances(scene, selected, time), camera, list);
  const auto grid = layer == kColor ? request.find("grid") : std::nullopt;
  const double sceneTime = stopwatch.lap();
  renderer_->render(list, camera,
                    {.color = layer == kColor,
                     .depth = layer == kDepth,
                     .normal = layer == kNormal,
                     .id = layer == kId,
                     .medianDepth = grid.has_value()},
                    frame_);
  if (grid) drawGroundGrid(camera, glm::inverse(uprightFromScene(scene)), scene_file::readPositive(*grid), frame_);
  const double drawTime = stopwatch.lap();
  const auto bytes = std::make_shared<const Bytes>(encodedLayer(frame_, layer, isSharp));

  const StageTimes& times = frame_.times;
  const DeviceReport drawnOn = renderer_->device();
  Written head{{"camera", poseOf(camera)},
               {"milliseconds", sceneTime + drawTime},
               {"stages",
                {{"scene", sceneTime},
                 {"shadows", times.shadows},
                 {"occluders", times.occluders},
                 {"cull", times.cull},
                 {"project", times.project},
                 {"bin", times.bin},
                 {"blend", times.blend},
                 {"encode", stopwatch.lap()}}},
               {"backend", nameOf(drawnOn.backend)},
               {"device", drawnOn.name},
               {"counts", countsOf(frame_.counts)},
               {"cameras", Written::array()}};
  for (const NamedCamera& own : scene.cameras(time)) {
    if (head["cameras"].size() < kMaxShownCameras) head["cameras"].push_back(poseOf(own.camera));
  }
  if (const auto path = request.find("selected")) head["selected"] = selection(scene, *path, time);
  return {std::move(head), *bytes, bytes};
}

Written Painter::selection(const Scene& scene, const JsonField& path, double time) {
  ObjectPath indices;
  for (const JsonField& index : path.items()) indices.push_back(index.integer(0, kMaxSceneObjects));
  const std::optional<Located> located = locate(scene, indices, time);
  if (!located) return nullptr;
  const SceneObject& object = located->object;
  Written result{{"parent", columnsOf(located->worldFromParent)},
                 {"world", columnsOf(located->worldFromObject)},
                 {"handles", Written::array()}};
  if (const Box box = bounds_.of(object, time); !box.empty()) result["box"] = {written(box.min), written(box.max)};
  if (object.asset) result["up"] = written(object.asset->up);
  if (!object.deform) return result;
  for (const Handle& handle : object.deform->handles)
    result["handles"].push_back(written(Vec3d(handle.region.worldFromShape[3]) + handle.translation.at(time)));
  return result;
}

Reply Painter::picked(const Scene& scene, const JsonField& request) {
  const double time = scene_file::readNumber(request["time"]);
  const std::optional<Picked> found =
      pick(*renderer_, scene, readView(scene, request, time), time, readPixels(request["pixel"], 0));
  Reply reply;
  if (!found) return reply;
  reply.head["path"] = found->path;
  reply.head["color"] = written(found->color);
  scene_file::putIfSet(reply.head, "point", found->point);
  scene_file::putIfSet(reply.head, "restPoint", found->restPoint);
  return reply;
}

}  // namespace terrazzo::viewer
