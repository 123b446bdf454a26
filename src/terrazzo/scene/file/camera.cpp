#include <fmt/format.h>

#include <array>

#include "terrazzo/core/image.h"
#include "terrazzo/scene/file/parts.h"

namespace terrazzo::scene_file {
namespace {

constexpr std::array<std::string_view, 4> kLenses{"pinhole", "orthographic", "fisheye", "equirectangular"};
constexpr double kWidestPinhole = 179;
constexpr double kFullCircle = 360;

// Those that are left out at the end are 0.
void readCoefficients(const JsonField& camera, std::string_view key, std::span<double> coefficients) {
  const auto field = camera.find(key);
  if (!field) return;
  const std::vector<JsonField> items = field->items();
  if (items.size() > coefficients.size()) field->fail(fmt::format("must have at most {} items", coefficients.size()));
  for (size_t index = 0; index < items.size(); ++index) coefficients[index] = readNumber(items[index]);
}

void putCoefficients(Written& camera, const char* key, std::span<const double> coefficients) {
  while (!coefficients.empty() && coefficients.back() == 0) coefficients = coefficients.first(coefficients.size() - 1);
  for (const double coefficient : coefficients) camera[key].push_back(written(coefficient));
}

void refuseOtherLensesKeys(const JsonField& field, const SceneCamera& camera) {
  const Projection projection = camera.projection;
  const std::string what = fmt::format("the lens '{}'", kLenses.at(static_cast<size_t>(projection)));
  if (!camera.hasFov()) refuseKeys(field, {"fov", "radial", "divisor", "tangential", "prism"}, what);
  if (projection != Projection::Orthographic) refuseKeys(field, {"span"}, what);
  if (projection != Projection::Fisheye) refuseKeys(field, {"circle"}, what);
  if (field.find("focal")) refuseKeys(field, {"fov", "span"}, "a camera with a focal length");
}

void readPicture(const JsonField& field, SceneCamera& camera) {
  if (camera.projection == Projection::Equirectangular) camera.width = 2 * camera.height;
  if (const auto size = field.find("size")) {
    const std::vector<JsonField> sides = size->items(2);
    camera.width = static_cast<int>(sides[0].integer(1, kMaxImageSide));
    camera.height = static_cast<int>(sides[1].integer(1, kMaxImageSide));
  }
  if (const auto focal = field.find("focal")) {
    const std::vector<JsonField> pixels = focal->items(2);
    camera.focal = {readPositive(pixels[0]), readPositive(pixels[1])};
  }
  if (const auto principal = field.find("principal")) {
    const std::vector<JsonField> pixels = principal->items(2);
    camera.principal = {readNumber(pixels[0]), readNumber(pixels[1])};
  }
}

}  // namespace

double readFov(const JsonField& field, Projection projection) {
  return readPositive(field, projection == Projection::Pinhole ? kWidestPinhole : kFullCircle);
}

SceneCamera readCamera(const JsonField& field, const Context& context) {
  requireKnownKeys(field, {"lens", "size", "fov", "span", "circle", "focal", "principal", "radial", "divisor",
                           "tangential", "prism", "near", "target", "up"});
  SceneCamera camera{.up = context.up};
  if (const auto lens = field.find("lens")) camera.projection = static_cast<Projection>(knownName(*lens, kLenses));
  refuseOtherLensesKeys(field, camera);
  readPicture(field, camera);
  if (const auto fov = field.find("fov")) camera.fovDegrees = readFov(*fov, camera.projection);
  if (const auto span = field.find("span")) camera.span = readPositive(*span);
  if (const auto circle = field.find("circle")) camera.circleDegrees = readPositive(*circle, kFullCircle);
  readCoefficients(field, "radial", camera.distortion.radial);
  readCoefficients(field, "divisor", camera.distortion.divisor);
  readCoefficients(field, "tangential", camera.distortion.tangential);
  readCoefficients(field, "prism", camera.distortion.prism);
  if (const auto near = field.find("near")) camera.nearPlane = readPositive(*near);
  if (const auto up = field.find("up")) camera.up = readDirection(*up);
  if (const auto target = field.find("target"); target && target->json().is_string()) {
    camera.target = target->string();
  } else if (target) {
    camera.target = readVector(*target);
  }
  return camera;
}

Written written(const SceneCamera& camera, const Context& context) {
  const SceneCamera usual;
  Written object{{"lens", kLenses.at(static_cast<size_t>(camera.projection))}, {"size", {camera.width, camera.height}}};
  if (!camera.focal && camera.hasFov()) object["fov"] = written(camera.fovDegrees);
  if (!camera.focal && camera.projection == Projection::Orthographic) object["span"] = written(camera.span);
  if (camera.projection == Projection::Fisheye)
    putUnlessUsual(object, "circle", camera.circleDegrees, usual.circleDegrees);
  putIfSet(object, "focal", camera.focal);
  putIfSet(object, "principal", camera.principal);
  putCoefficients(object, "radial", camera.distortion.radial);
  putCoefficients(object, "divisor", camera.distortion.divisor);
  putCoefficients(object, "tangential", camera.distortion.tangential);
  putCoefficients(object, "prism", camera.distortion.prism);
  putIfSet(object, "near", camera.nearPlane);
  if (const auto* point = std::get_if<Vec3d>(&camera.target)) object["target"] = written(*point);
  if (const auto* name = std::get_if<std::string>(&camera.target)) object["target"] = *name;
  putUnlessUsual(object, "up", camera.up, context.up);
  return object;
}

}  // namespace terrazzo::scene_file
