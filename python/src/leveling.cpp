#include "calls.h"
#include "scene.h"
#include "terrazzo/core/error.h"
#include "terrazzo/geometry/floor.h"
#include "terrazzo/scene/output/upright.h"
#include "terrazzo/scene/surface/solid_centers.h"

namespace terrazzo::python {
namespace {

void levelScene(SceneHandle& handle, bool refineUp) {
  constexpr size_t kSamples = 50'000;
  const std::optional<GroundPlane> floor = released([&, scene = handle.snapshot()] {
    return findFloor(surface::solidCenters(scene->drawList(0).instances, kSamples), scene->upDirection(),
                     scene->up && !refineUp);
  });
  if (!floor) throw Error("the scene has too few solid points to find a floor by; set its floor");
  handle.edit().up = floor->normal;
  handle.edit().floor = floor->point;
}

}  // namespace

void bindLeveling(nb::module_& module) {
  nb::borrow<nb::class_<SceneHandle>>(module.attr("Scene"))
      .def_prop_ro(
          "upright_matrix", [](const SceneHandle& scene) { return arrayOf(uprightFromScene(scene.read())); },
          nb::rv_policy::reference, "What `upright` bakes in: the floor to the origin, up to +Y and units to meters.")
      .def("level", levelScene, nb::kw_only(), "refine_up"_a = false,
           "Sets `floor` on the ground, or with none at the lowest points. Nothing moves. A ground within 45\n"
           "degrees also gives `up`, if that has not been set or with `refine_up`.");
}

}  // namespace terrazzo::python
