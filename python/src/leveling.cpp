#include "calls.h"
#include "scene.h"
#include "terrazzo/core/error.h"
#include "terrazzo/geometry/floor.h"
#include "terrazzo/model/edit/subset.h"
#include "terrazzo/model/primitives.h"
#include "terrazzo/model/splat_mask.h"
#include "terrazzo/scene/output/upright.h"

namespace terrazzo::python {
namespace {

// Faint splats are haze, and lie on no surface.
std::vector<Vec3d> solidCentersOf(const Scene& scene) {
  constexpr size_t kSamples = 50'000;
  std::vector<Instance> instances = scene.drawList(0).instances;
  size_t total = 0;
  for (Instance& instance : instances) {
    if (instance.mask) instance.model = sharedSubsetOf(instance.model, instance.mask->indices(kSamples), 0);
    total += primitiveCount(*instance.model);
  }
  std::vector<Vec3d> points;
  for (const Instance& instance : instances) {
    const CutoutTest cutouts(instance.style.cutouts, Mat4d(1));
    const auto addCenters = [&]<class Kind>(const Kind& kind) {
      for (size_t index = 0; index < kind.size(); index += 1 + total / kSamples) {
        if constexpr (Splats<Kind>) {
          if (opacityFromLogit(kind.opacityLogits[index]) < 0.3F) continue;
        }
        const Vec3d point = transformPoint(instance.worldFromModel, centerOf(kind, index));
        if (cutouts.keeps(point)) points.push_back(point);
      }
    };
    std::visit(addCenters, *instance.model);
  }
  return points;
}

void levelScene(SceneHandle& handle, bool refineUp) {
  const std::optional<GroundPlane> floor = released([&, scene = handle.snapshot()] {
    return findFloor(solidCentersOf(*scene), scene->upDirection(), scene->up && !refineUp);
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
