#include "terrazzo/viewer/requests.h"

#include "terrazzo/scene/clean/picture_area.h"
#include "terrazzo/scene/file/parts.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo::viewer {
namespace {

constexpr int kMaxFrameSide = 8192;
constexpr double kMaxBrushRadius = 256;
constexpr size_t kMaxStrokePoints = 20'000;
constexpr std::array<std::string_view, 5> kModeNames{"replace", "add", "subtract", "intersect", "toggle"};

std::vector<Vec2d> readPlaces(const JsonField& field) {
  const std::vector<JsonField> items = field.items();
  if (items.size() > kMaxStrokePoints) field.fail("is too long; draw it in several strokes");
  std::vector<Vec2d> places;
  for (const JsonField& item : items) {
    const std::vector<JsonField> both = item.items(2);
    places.emplace_back(scene_file::readNumber(both[0]), scene_file::readNumber(both[1]));
  }
  return places;
}

ByteImage readArea(const JsonField& request, glm::ivec2 size) {
  if (const auto polygon = request.find("polygon")) return areaInPolygon(size, readPlaces(*polygon));
  return areaOfStroke(size, readPlaces(request["stroke"]),
                      scene_file::readPositive(request["radius"], kMaxBrushRadius));
}

}  // namespace

bool isAsked(const JsonField& request, std::string_view key) {
  const auto field = request.find(key);
  return field && field->boolean();
}

glm::ivec2 readPixels(const JsonField& field, int lowest) {
  const std::vector<JsonField> sides = field.items(2);
  return {sides[0].integer(lowest, kMaxFrameSide), sides[1].integer(lowest, kMaxFrameSide)};
}

Camera readView(const Scene& scene, const JsonField& request, double time) {
  const glm::ivec2 size = readPixels(request["size"], 1);
  const JsonField view = request["view"];
  if (view.json().is_number()) {
    const std::vector<NamedCamera> cameras = scene.cameras(time);
    const auto index = static_cast<size_t>(view.integer(0, kMaxSceneObjects));
    if (index >= cameras.size()) throw Conflict("the scene no longer has that camera");
    return cameras[index].camera.resized(size.x, size.y);
  }
  SceneCamera camera{.width = size.x, .height = size.y};
  if (const auto span = view.find("span")) {
    camera.projection = Projection::Orthographic;
    camera.span = scene_file::readPositive(*span);
  } else {
    camera.fovDegrees = scene_file::readFov(view["fov"], Projection::Pinhole);
  }
  return camera.placed(scene_file::readPlacement(view).parentFromObject());
}

SplatQuery readSplatQuery(const Scene& scene, const JsonField& request,
                          const std::function<FloatImage(const Camera&, double time)>& medianDepthOf) {
  using namespace scene_file;
  SplatQuery query{.mode = static_cast<SplatQuery::Mode>(knownName(request["mode"], kModeNames)),
                   .time = readNumber(request["time"])};
  if (request.find("view")) {
    const Camera camera = readView(scene, request, query.time);
    query.test =
        SplatQuery::InPicture{camera, readArea(request, {camera.width, camera.height}),
                              isAsked(request, "isVisibleOnly") ? medianDepthOf(camera, query.time) : FloatImage()};
  } else if (const auto sphere = request.find("sphere")) {
    query.test = Sphere{readVector((*sphere)["center"]), readNumber((*sphere)["radius"], 0)};
  } else if (const auto radius = request.find("largerThan")) {
    query.test = SplatQuery::LargerThan{readNumber(*radius, 0)};
  } else if (const auto opacity = request.find("fainterThan")) {
    query.test = SplatQuery::FainterThan{readAmount(*opacity, 1)};
  } else if (const auto color = request.find("color")) {
    query.test = SplatQuery::OfColor{readVector(*color, 0, 1), readAmount(request["tolerance"], 1)};
  }
  return query;
}

}  // namespace terrazzo::viewer
