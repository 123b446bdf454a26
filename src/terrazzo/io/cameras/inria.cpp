#include "terrazzo/core/error.h"
#include "terrazzo/core/image.h"
#include "terrazzo/io/cameras/json_cameras.h"

namespace terrazzo {
namespace {

Vec3d vectorOf(const JsonField& field) {
  const std::vector<double> values = field.numbers(3);
  return {values[0], values[1], values[2]};
}

Camera readCamera(const JsonField& entry) {
  Camera camera;
  camera.width = entry["width"].integer(1, kMaxImageSide);
  camera.height = entry["height"].integer(1, kMaxImageSide);
  camera.focal = {positiveNumber(entry["fx"]), positiveNumber(entry["fy"])};
  camera.principal = Vec2d(camera.width, camera.height) / 2.0;
  if (const auto x = entry.find("cx")) camera.principal.x = x->number();
  if (const auto y = entry.find("cy")) camera.principal.y = y->number();
  camera.position = vectorOf(entry["position"]);
  const JsonField rotation = entry["rotation"];
  const std::vector<JsonField> rows = rotation.items(3);
  camera.worldFromCamera =
      rotationFromAxes(glm::transpose(Mat3d(vectorOf(rows[0]), vectorOf(rows[1]), vectorOf(rows[2]))), rotation);
  camera.validate();
  return camera;
}

}  // namespace

std::vector<Camera> readInriaCameras(const JsonField& root) {
  std::vector<Camera> cameras;
  for (const JsonField& entry : root.items()) cameras.push_back(readCamera(entry));
  if (cameras.empty()) throw Error("holds no camera");
  return cameras;
}

Json inriaCamerasJson(std::span<const Camera> cameras, std::span<const std::string> names) {
  const auto listOf = [](const Vec3d& vector) { return Json::array({vector.x, vector.y, vector.z}); };
  Json list = Json::array();
  for (const Camera& camera : cameras) {
    const Mat3d rows = glm::transpose(camera.worldFromCamera);
    list.push_back({{"id", list.size()},
                    {"img_name", names[list.size()]},
                    {"width", camera.width},
                    {"height", camera.height},
                    {"fx", camera.focal.x},
                    {"fy", camera.focal.y},
                    {"cx", camera.principal.x},
                    {"cy", camera.principal.y},
                    {"position", listOf(camera.position)},
                    {"rotation", {listOf(rows[0]), listOf(rows[1]), listOf(rows[2])}}});
  }
  return list;
}

}  // namespace terrazzo
