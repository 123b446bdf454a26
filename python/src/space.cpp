// Where objects are in the world, how far they reach, and how the scene stands in the real one.
#include "calls.h"
#include "scene.h"
#include "terrazzo/scene/evaluate/walk.h"
#include "terrazzo/scene/summary.h"

namespace terrazzo::python {
namespace {

using Bounds = std::optional<Array<const double>>;

Located locatedAt(const ObjectHandle& handle, double time) {
  return locate(handle.scene(), handle.path(), time).value();
}

// summarize() looks at the time 0, so the scene is included in another, which starts it at `time`.
Bounds boundsAt(std::shared_ptr<const Scene> scene, const Mat4d& worldFromScene, double time) {
  const Scene whole{.objects = {{.included = std::move(scene),
                                 .placement = {.matrix = worldFromScene},
                                 .playback = {.offset = rootState(time).time}}}};
  const Box box = released([&] { return summarize(whole).bounds; });
  if (box.empty()) return std::nullopt;
  return arrayOf<const double>(std::vector{box.min, box.max}, {2, 3});
}

Bounds boundsOfObject(const ObjectHandle& handle, double time) {
  const Located located = locatedAt(handle, time);
  Scene alone{.objects = {located.object}, .up = handle.scene().upDirection()};
  alone.objects.front().visible = true;
  alone.objects.front().keyframes.visible = {};
  return boundsAt(std::make_shared<const Scene>(std::move(alone)), located.worldFromParent, time);
}

void setMetersPerUnit(SceneHandle& scene, std::optional<double> meters) {
  if (meters && !(std::isnormal(*meters) && *meters > 0))
    throw nb::value_error("meters_per_unit must be positive and finite");
  scene.edit().metersPerUnit = meters;
}

}  // namespace

void bindSpace(nb::module_& /*module*/) {
  constexpr auto kAsItIs = nb::rv_policy::reference;
  boundClass<ObjectHandle>()
      .def(
          "world_matrix",
          [](const ObjectHandle& handle, double time) { return arrayOf(locatedAt(handle, time).worldFromObject); },
          "time"_a = 0.0, kAsItIs, "Returns the 4x4 object-to-world matrix at `time`, including parents and keyframes.")
      .def("bounds", boundsOfObject, "time"_a = 0.0, kAsItIs,
           "Like Scene.bounds(), but for the object and its children, even while it is hidden.");
  auto scenes = boundClass<SceneHandle>();
  const auto vector = [&](const char* name, std::optional<Vec3d> Scene::*member, auto checked, const char* doc) {
    scenes.def_prop_rw(
        name,
        [member](const SceneHandle& scene) {
          const std::optional<Vec3d>& value = scene.read().*member;
          return value ? std::optional(arrayOf(*value)) : std::nullopt;
        },
        [=](SceneHandle& scene, const std::optional<ArrayLike>& given) {
          const std::optional<Vec3d> value = given ? std::optional(checked(*given, name)) : std::nullopt;
          scene.edit().*member = value;
        },
        kAsItIs, doc);
  };
  vector("floor", &Scene::floor, checkedVec3, "A point on the ground, if one is known.");
  vector("north", &Scene::north, checkedDirection, "The direction of north, if it is known.");
  scenes
      .def_prop_rw(
          "meters_per_unit", [](const SceneHandle& scene) { return scene.read().metersPerUnit; }, setMetersPerUnit)
      .def(
          "bounds", [](const SceneHandle& scene, double time) { return boundsAt(scene.snapshot(), Mat4d(1), time); },
          "time"_a = 0.0, kAsItIs,
          "Returns the minimum and maximum corners, (2, 3), of the world-space box around the visible objects'\n"
          "vertices, points and splat centres, or None if there are none.");
}

}  // namespace terrazzo::python
