// The style of a scene's object. Each property is named as in a scene file.
#include <fmt/format.h>

#include "calls.h"
#include "scene.h"
#include "scene_json.h"

namespace terrazzo::python {
namespace {

void setTint(ObjectHandle& handle, const ArrayLike& value) {
  const Vec3d given = checkedVec3(value, "tint");
  const Vec3 tint(checkedAmount(given.r, "tint"), checkedAmount(given.g, "tint"), checkedAmount(given.b, "tint"));
  SceneObject& object = handle.edit();
  object.style.tint = tint;
  object.keyframes.tint = {};
}

void setFilterVariance(ObjectHandle& handle, std::optional<float> variance) {
  if (variance && !(*variance >= Style::kMinFilterVariance && *variance <= Style::kMaxFilterVariance))
    throw nb::value_error("filter_variance must be from 0.01 to 0.75");
  handle.edit().style.filterVariance = variance;
}

nb::typed<nb::tuple, JsonObject, nb::ellipsis> cutoutsOfObject(const ObjectHandle& handle) {
  scene_file::Written list = scene_file::Written::array();
  for (const Cutout& cutout : handle.read().style.cutouts) list.push_back(scene_file::written(cutout));
  return nb::tuple(fromJson(list));
}

void setCutouts(ObjectHandle& handle, const nb::typed<nb::sequence, JsonObject>& given) {
  std::vector<Cutout> cutouts;
  readAsJson(given, "cutouts", [&](const JsonField& list) {
    if (list.items().size() > kMaxCutouts) list.fail(fmt::format("must be {} at most", kMaxCutouts));
    for (const JsonField& item : list.items()) cutouts.push_back(scene_file::readCutout(item));
  });
  handle.edit().style.cutouts = std::move(cutouts);
}

}  // namespace

void bindStyles(nb::module_& /*module*/) {
  using Self = const ObjectHandle&;
  auto objects = boundClass<ObjectHandle>();
  const auto factor = [&](const char* name, float Style::*value, Track<double> ObjectKeyframes::*keys) {
    objects.def_prop_rw(
        name, [value](Self self) { return self.read().style.*value; },
        [=](ObjectHandle& self, double given) {
          self.edit().style.*value = checkedAmount(given, name);
          self.edit().keyframes.*keys = {};
        });
  };
  factor("splat_scale", &Style::splatScale, &ObjectKeyframes::splatScale);
  factor("opacity_scale", &Style::opacityScale, &ObjectKeyframes::opacityScale);
  objects
      .def_prop_rw(
          "tint", [](Self self) { return arrayOf(Vec3d(self.read().style.tint)); }, setTint, nb::rv_policy::reference,
          "Multiplies its colours, and those of its children.")
      .def_prop_rw(
          "sh_order", [](Self self) { return self.read().style.shOrder; },
          [](ObjectHandle& self, int order) {
            checkedNumber(order, "sh_order", 0, kMaxShDegree);
            self.edit().style.shOrder = order;
          })
      .def_prop_rw(
          "sh_only", [](Self self) { return self.read().style.shOnly; },
          [](ObjectHandle& self, bool only) { self.edit().style.shOnly = only; })
      .def_prop_rw(
          "filter_variance", [](Self self) { return self.read().style.filterVariance; }, setFilterVariance)
      .def_prop_rw(
          "splat_depth", [](Self self) { return self.read().style.depthAtCenter ? "center" : "plane"; },
          [](ObjectHandle& self, const std::string& depth) {
            self.edit().style.depthAtCenter = choiceOf(depth, "splat_depth", {"plane", "center"}) == 1;
          })
      .def_prop_rw(
          "cutouts", cutoutsOfObject, setCutouts,
          "The cut-outs: boxes and ellipsoids in the object's frame that keep or remove splats, as dicts with a\n"
          "scene file's keys.");
}

}  // namespace terrazzo::python
