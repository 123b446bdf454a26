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
  if (!floor) throw Error("the scene has too few solid points to find the floor; set its floor yourself");
  handle.edit().up = floor->normal;
  handle.edit().floor = floor->point;
}

}  // namespace

void bindLeveling(nb::module_& module) {
  nb::borrow<nb::class_<SceneHandle>>(module.attr("Scene"))
      .def_prop_ro(
          "upright_matrix", [](const SceneHandle& scene) { return arrayOf(uprightFromScene(scene.read())); },
          nb::rv_policy::reference,
          "The 4x4 transform that `upright` bakes in. It moves the floor to the origin, rotates up to +Y and\n"
          "scales to metres.")
      .def("level", levelScene, nb::kw_only(), "refine_up"_a = false,
           "Sets `floor` to the ground, or to the lowest points if no ground is found. If the ground is within\n"
           "45 degrees of level, this also sets `up`, provided that `up` is unset or `refine_up` is true. No\n"
           "object moves.");
}

}  // namespace terrazzo::python
