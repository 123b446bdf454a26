#include <fmt/format.h>

#include <array>

#include "terrazzo/scene/file/parts.h"

namespace terrazzo::scene_file {
namespace {

using Type = SceneLight::Type;

constexpr std::array<std::string_view, 5> kTypes{"ambient", "directional", "point", "spot", "environment"};
constexpr double kWidestSpot = 90;

bool isAimed(Type type) { return type == Type::Directional || type == Type::Spot; }
bool hasPlace(Type type) { return type == Type::Point || type == Type::Spot; }

// An environment measures its own shadow, and the strength only scales that.
Shadow usualShadow(Type type) { return type == Type::Environment ? Shadow{.strength = 1} : Shadow{}; }

std::optional<Shadow> readShadow(const JsonField& field, Type type) {
  Shadow shadow = usualShadow(type);
  if (field.json().is_boolean()) return field.boolean() ? std::optional(shadow) : std::nullopt;
  requireKnownKeys(field, {"strength", "size", "center", "radius", "reach", "softness"});
  if (type == Type::Ambient) refuseKeys(field, {"size", "center", "radius", "reach", "softness"}, "an ambient light");
  if (const auto strength = field.find("strength")) shadow.strength = readAmount(*strength, 1);
  if (const auto size = field.find("size"))
    shadow.size = static_cast<int>(size->integer(Shadow::kMinSize, Shadow::kMaxSize));
  if (const auto center = field.find("center")) shadow.center = readVector(*center);
  if (field.find("center") || field.find("radius")) shadow.radius = readPositive(field["radius"]);
  if (const auto reach = field.find("reach")) shadow.reach = readNumber(*reach, 0);
  if (const auto softness = field.find("softness")) shadow.softness = readNumber(*softness, 0, Shadow::kMaxSoftness);
  return shadow;
}

Written writtenShadow(const Shadow& shadow, Type type) {
  const Shadow usual = usualShadow(type);
  Written object = Written::object();
  putUnlessUsual(object, "strength", shadow.strength, usual.strength);
  if (type == Type::Ambient) return object.empty() ? Written(true) : object;
  putUnlessUsual<int64_t>(object, "size", shadow.size, usual.size);
  if (shadow.radius != 0) putUnlessUsual(object, "center", shadow.center, usual.center);
  putUnlessUsual(object, "radius", shadow.radius, usual.radius);
  putUnlessUsual(object, "reach", shadow.reach, usual.reach);
  putIfSet(object, "softness", shadow.softness);
  return object.empty() ? Written(true) : object;
}

}  // namespace

SceneLight readLight(const JsonField& field, const Context& context) {
  requireKnownKeys(field, {"type", "color", "intensity", "direction", "position", "range", "inner_angle", "outer_angle",
                           "shadow", "file", "rotation"});
  const size_t type = knownName(field["type"], kTypes);
  SceneLight light{.type = static_cast<Type>(type)};
  const std::string what = fmt::format("a light of the type '{}'", kTypes.at(type));
  if (!isAimed(light.type)) refuseKeys(field, {"direction"}, what);
  if (!hasPlace(light.type)) refuseKeys(field, {"range"}, what);
  if (light.type != Type::Spot) refuseKeys(field, {"inner_angle", "outer_angle"}, what);
  if (light.type != Type::Environment) {
    refuseKeys(field, {"file", "rotation"}, what);
    if (!hasPlace(light.type)) refuseKeys(field, {"position"}, what);
  } else if (const auto file = field.find("file")) {
    refuseKeys(field, {"position"}, "an environment with a file");
    light.file = readPath(*file, context.folder);
    if (const auto rotation = field.find("rotation")) light.rotation = readRotation(*rotation);
  } else {
    refuseKeys(field, {"rotation"}, "an environment without a file");
    light.hasPosition = field.find("position").has_value();
  }

  if (const auto color = field.find("color")) light.color = readVector(*color, 0);
  if (const auto intensity = field.find("intensity")) light.intensity = readAmount(*intensity);
  if (isAimed(light.type)) light.direction = readDirection(field["direction"]);
  if (const auto position = field.find("position")) light.position = readVector(*position);
  if (const auto range = field.find("range")) light.range = readPositive(*range);
  if (const auto outer = field.find("outer_angle")) light.outerDegrees = readPositive(*outer, kWidestSpot);
  if (const auto inner = field.find("inner_angle")) light.innerDegrees = readNumber(*inner, 0, light.outerDegrees);
  if (const auto shadow = field.find("shadow")) light.shadow = readShadow(*shadow, light.type);
  return light;
}

Written written(const SceneLight& light, const Context& context) {
  const SceneLight usual;
  Written object{{"type", kTypes.at(static_cast<size_t>(light.type))}};
  putUnlessUsual(object, "color", light.color, usual.color);
  putUnlessUsual(object, "intensity", light.intensity, usual.intensity);
  if (isAimed(light.type)) object["direction"] = written(light.direction);
  if (hasPlace(light.type)) {
    putUnlessUsual(object, "position", light.position, usual.position);
    putUnlessUsual(object, "range", light.range, usual.range);
  }
  if (light.type == Type::Spot) {
    putUnlessUsual(object, "inner_angle", light.innerDegrees, usual.innerDegrees);
    putUnlessUsual(object, "outer_angle", light.outerDegrees, usual.outerDegrees);
  }
  if (light.type == Type::Environment && !light.file.empty()) {
    object["file"] = written(light.file, context.folder);
    putUnlessUsual(object, "rotation", light.rotation, usual.rotation);
  } else if (light.type == Type::Environment) {
    if (light.panorama) throw Error("a light's panorama was never in a file; save it first");
    if (light.hasPosition) object["position"] = written(light.position);
  }
  if (light.shadow) object["shadow"] = writtenShadow(*light.shadow, light.type);
  return object;
}

}  // namespace terrazzo::scene_file
