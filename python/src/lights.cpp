// terrazzo.Light, which is a SceneLight that never changes, and the lights of scenes and objects.
#include <fmt/format.h>

#include "calls.h"
#include "model_arrays.h"
#include "scene.h"
#include "terrazzo/scene/load.h"

namespace terrazzo::python {
namespace {

const std::initializer_list<std::string_view> kLightTypes = {"ambient", "directional", "point", "spot", "environment"};
constexpr double kWidestCone = 90;

using Number = std::optional<double>;

SceneLight lightOfType(const std::string& type) {
  return {.type = static_cast<SceneLight::Type>(choiceOf(type, "type", kLightTypes)), .direction = {0, -1, 0}};
}

std::string typeOfLight(const SceneLight& light) {
  return std::string(kLightTypes.begin()[static_cast<int>(light.type)]);
}

Shadow& shadowFor(SceneLight& light, const char* setting) {
  if (!light.shadow)
    throw nb::value_error(fmt::format("{} is a setting of the shadow, so give `shadow` too", setting).c_str());
  return *light.shadow;
}

SceneLight changedLight(SceneLight light, Given color, Number intensity, Given direction, Given position, Number range,
                        Number innerAngle, Number outerAngle, Number shadow, Number softness,
                        std::optional<int> shadowSize, Given shadowCenter, Number shadowRadius, Number shadowReach,
                        const std::optional<std::filesystem::path>& file, Given rotation) {
  const bool isEnvironment = light.type == SceneLight::Type::Environment;
  if (color) light.color = checkedColor(*color, "color");
  if (intensity) light.intensity = checkedAmount(*intensity, "intensity");
  if (direction) light.direction = checkedDirection(*direction, "direction");
  if (position) light.position = checkedVec3(*position, "position");
  if (position) light.hasPosition = isEnvironment;
  if (range && !(*range > 0)) throw nb::value_error("range must be more than 0");
  light.range = range.value_or(light.range);
  if (outerAngle && !(*outerAngle > 0 && *outerAngle <= kWidestCone))
    throw nb::value_error(fmt::format("outer_angle must be more than 0, and {} at most", kWidestCone).c_str());
  light.outerDegrees = outerAngle.value_or(light.outerDegrees);
  light.innerDegrees = checkedNumber(innerAngle.value_or(light.innerDegrees), "inner_angle", 0, light.outerDegrees);

  if (shadow) {
    light.shadow = light.shadow.value_or(Shadow());
    light.shadow->strength = static_cast<float>(checkedNumber(*shadow, "shadow", 0, 1));
    if (*shadow == 0) light.shadow.reset();
  }
  if (softness) shadowFor(light, "softness").softness = checkedNumber(*softness, "softness", 0, Shadow::kMaxSoftness);
  if (shadowSize) {
    checkedNumber(*shadowSize, "shadow_size", Shadow::kMinSize, Shadow::kMaxSize);
    shadowFor(light, "shadow_size").size = *shadowSize;
  }
  if (shadowRadius) {
    checkedAmount(*shadowRadius, "shadow_radius");
    shadowFor(light, "shadow_radius").radius = *shadowRadius;
  }
  if (shadowCenter) {
    Shadow& own = shadowFor(light, "shadow_center");
    if (own.radius == 0) throw nb::value_error("shadow_center needs a shadow_radius");
    own.center = checkedVec3(*shadowCenter, "shadow_center");
  }
  if (shadowReach) shadowFor(light, "shadow_reach").reach = checkedNumber(*shadowReach, "shadow_reach", 0, kInfinity);

  if (file) {
    if (!isEnvironment) throw nb::value_error("only an environment has a file");
    light.file = std::filesystem::absolute(*file);
    runReleased([&] { loadPanorama(light); });
  }
  if (rotation && !light.panorama) throw nb::value_error("rotation applies to a panorama, so give `file` too");
  if (rotation) light.rotation = checkedRotation(*rotation, "rotation");
  return light;
}

// Light(), Light.replace() and Scene.add_light() take the same keywords.
template <class... Settings>
void bindLightMakers(nb::class_<SceneLight>& lights, nb::class_<SceneHandle>& scenes,
                     SceneLight (*changed)(SceneLight, Settings...)) {
  const auto define = [](auto& type, const char* name, auto function, const char* doc, auto... first) {
    const nb::object none = nb::none();
    type.def(name, function, first..., nb::kw_only(), "color"_a = none, "intensity"_a = none, "direction"_a = none,
             "position"_a = none, "range"_a = none, "inner_angle"_a = none, "outer_angle"_a = none, "shadow"_a = none,
             "softness"_a = none, "shadow_size"_a = none, "shadow_center"_a = none, "shadow_radius"_a = none,
             "shadow_reach"_a = none, "file"_a = none, "rotation"_a = none, doc);
  };
  define(
      lights, "__init__",
      [changed](SceneLight* self, const std::string& type, Settings... settings) {
        new (self) SceneLight(changed(lightOfType(type), settings...));
      },
      "`type` is ambient, directional, point, spot or environment. `shadow` is how much a shadow darkens\n"
      "splats, up to 1, and `softness` is the light's angular diameter in degrees. An environment light\n"
      "comes from the panorama in `file`, or else from the captures in the scene.",
      "type"_a);
  define(lights, "replace", changed, "Returns a copy of the light with these settings replaced.");
  define(
      scenes, "add_light",
      [changed](SceneHandle& scene, const std::variant<std::string, SceneLight>& type, Settings... settings) {
        const auto* name = std::get_if<std::string>(&type);
        SceneLight light = changed(name != nullptr ? lightOfType(*name) : std::get<SceneLight>(type), settings...);
        scene.edit().lights.push_back(std::move(light));
      },
      "Adds a Light, or the one that Light() makes of these arguments.", "type"_a);
}

void bindLightSettings(nb::class_<SceneLight>& lights) {
  using Self = const SceneLight&;
  constexpr auto kAsItIs = nb::rv_policy::reference;
  const auto ofShadow = [&]<class Value>(const char* name, Value Shadow::*setting) {
    lights.def_prop_ro(
        name, [setting](Self self) { return self.shadow ? std::optional((*self.shadow).*setting) : std::nullopt; });
  };
  lights.def_prop_ro("type", typeOfLight)
      .def_prop_ro(
          "color", [](Self self) { return arrayOf(Vec3d(self.color)); }, kAsItIs)
      .def_ro("intensity", &SceneLight::intensity)
      .def_prop_ro(
          "direction", [](Self self) { return arrayOf(self.direction); }, kAsItIs)
      .def_prop_ro(
          "position", [](Self self) { return arrayOf(self.position); }, kAsItIs)
      .def_ro("range", &SceneLight::range)
      .def_ro("inner_angle", &SceneLight::innerDegrees)
      .def_ro("outer_angle", &SceneLight::outerDegrees)
      .def_prop_ro("shadow", [](Self self) { return self.shadow ? self.shadow->strength : 0; })
      .def_prop_ro(
          "shadow_center",
          [](Self self) { return self.shadow ? std::optional(arrayOf(self.shadow->center)) : std::nullopt; }, kAsItIs)
      .def_prop_ro("file", [](Self self) { return self.file.empty() ? std::nullopt : std::optional(self.file); })
      .def_prop_ro(
          "rotation", [](Self self) { return arrayOf(self.rotation); }, kAsItIs);
  ofShadow("softness", &Shadow::softness);
  ofShadow("shadow_size", &Shadow::size);
  ofShadow("shadow_radius", &Shadow::radius);
  ofShadow("shadow_reach", &Shadow::reach);
}

// Two loads of one file give equal lights.
bool areEqualLights(SceneLight one, const SceneLight& other) {
  one.panorama = other.panorama;
  return one == other;
}

}  // namespace

void bindLights(nb::module_& module) {
  nb::class_<SceneLight> lights(module, "Light", "An immutable light. Its colour is linear.");
  auto scenes = boundClass<SceneHandle>();
  bindLightMakers(lights, scenes, changedLight);
  bindLightSettings(lights);
  lights.def("__eq__", areEqualLights, nb::is_operator(), nb::sig("def __eq__(self, other: object, /) -> bool"))
      .def("__hash__", [](const SceneLight& light) { return std::hash<float>()(light.intensity); })
      .def("__repr__", [](const SceneLight& light) {
        return fmt::format("<Light: {}, intensity {}{}>", typeOfLight(light), light.intensity,
                           light.shadow ? fmt::format(", shadow {}", light.shadow->strength) : "");
      });
  scenes.def_prop_rw(
      "lights",
      [](const SceneHandle& scene) -> nb::typed<nb::tuple, SceneLight, nb::ellipsis> {
        return nb::tuple(nb::cast(std::vector(scene.read().lights)));
      },
      [](SceneHandle& scene, const std::vector<SceneLight>& given) { scene.edit().lights = given; },
      "The lights that are not attached to an object. A scene without any light gets a studio light, which\n"
      "moves with the camera.");
  boundClass<ObjectHandle>().def_prop_rw(
      "light", [](const ObjectHandle& object) { return object.read().light; },
      [](ObjectHandle& object, const std::optional<SceneLight>& light) { object.edit().light = light; },
      nb::rv_policy::move, "The light attached to the object. It is in the object's frame, and moves with the object.");
}

}  // namespace terrazzo::python
