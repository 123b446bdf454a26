// Scene.render_worlds.
#include "terrazzo/scene/worlds.h"

#include <fmt/format.h>

#include <set>

#include "calls.h"
#include "camera.h"
#include "frames.h"
#include "terrazzo/core/affine.h"

namespace terrazzo::python {
namespace {

using WorldCameras = std::variant<Camera, std::vector<Camera>, std::vector<std::vector<Camera>>>;
using WorldObjects = std::vector<NameOrObject>;
using MaybeArray = std::optional<ArrayLike>;

nb::object numpyCall(const char* function, const auto&... arguments) {
  return nb::module_::import_("numpy").attr(function)(arguments...);
}

// Returns an argument as a NumPy array of doubles, with a `shape` for each world. It sets `worlds` if that is
// kAnyLength.
nb::object worldValues(const ArrayLike& value, const char* name, Shape shape, size_t& worlds) {
  shape.insert(shape.begin(), worlds);
  Array<const double> checked = checkedArray<double>(value, name, shape);
  worlds = checked.shape(0);
  nb::object array = checked.cast();
  const nb::object isFinite = numpyCall("isfinite", array);
  if (!nb::cast<bool>(nb::bool_(isFinite.attr("all")()))) {
    const size_t world = nb::cast<size_t>(nb::int_(isFinite.attr("argmin")())) / (checked.size() / worlds);
    throw nb::value_error(fmt::format("{} must be finite, which world {} is not", name, world).c_str());
  }
  return array;
}

// NumPy does the work on each value, since this file is not optimized.
std::vector<Mat4d> worldMatrices(const ArrayLike& value, const char* name, Shape shape, size_t& worlds) {
  shape.insert(shape.end(), {4, 4});
  const nb::object columns =
      worldValues(value, name, shape, worlds).attr("reshape")(-1, 4, 4).attr("swapaxes")(1, 2).attr("copy")();
  std::vector<Mat4d> matrices = checkedItems<Mat4d, double>({columns}, name, {kAnyLength, 4, 4});
  if (!snapToAffine(matrices))
    throw nb::value_error(fmt::format("the last rows of {} must be 0, 0, 0, 1; are they transposed?", name).c_str());
  return matrices;
}

// Returns the cameras in a row, and sets the axes of the batch that they give.
std::vector<Camera> flatCameras(const WorldCameras& cameras, size_t& worlds, std::optional<size_t>& views) {
  if (const auto* one = std::get_if<Camera>(&cameras)) return {*one};
  if (const auto* list = std::get_if<std::vector<Camera>>(&cameras)) {
    worlds = list->size();
    return *list;
  }
  const auto& lists = std::get<2>(cameras);
  worlds = lists.size();
  views = lists.front().size();
  std::vector<Camera> flat;
  for (const std::vector<Camera>& list : lists) {
    if (list.size() != *views) {
      throw nb::value_error(
          fmt::format("every world must have as many cameras as the first, {}, not {}", *views, list.size()).c_str());
    }
    flat.insert(flat.end(), list.begin(), list.end());
  }
  return flat;
}

// No Python code may run between this and the snapshot of the scene.
std::vector<const SceneObject*> worldObjects(SceneHandle& scene, const WorldObjects& objects) {
  std::vector<const SceneObject*> found;
  std::set<const SceneObject*> seen;
  for (const auto& given : objects) {
    const SceneObject* object = found.emplace_back(&objectIn(scene, given).read());
    if (!seen.insert(object).second) throw nb::value_error(fmt::format("objects has '{}' twice", object->name).c_str());
  }
  return found;
}

FrameArrays renderWorlds(SceneHandle& scene, const WorldCameras& cameras, const LayerNames& layers,
                         const MaybeArray& cameraPoses, const WorldObjects& objects, const MaybeArray& matrices,
                         const MaybeArray& tints, const MaybeArray& visible,
                         std::optional<std::vector<std::vector<SceneLight>>> lights, double time, const OutArrays& out,
                         const std::string& device) {
  Worlds worlds{.count = kAnyLength, .time = time};
  std::optional<size_t> views;
  const std::vector<Camera> given = flatCameras(cameras, worlds.count, views);
  if (given.empty()) throw nb::value_error("a batch needs at least one camera");
  if (objects.empty() && (matrices || tints || visible))
    throw nb::value_error("matrices, tints and visible need `objects`, to say what they are for");
  std::vector<Mat4d> poses;
  if (cameraPoses) {
    const bool hasViews = views || nb::cast<int>(numpyCall("ndim", cameraPoses->object)) == 4;
    const Shape each = hasViews ? Shape{views.value_or(kAnyLength)} : Shape{};
    poses = worldMatrices(*cameraPoses, "camera_poses", each, worlds.count);
    if (hasViews && worlds.count > 0) views = poses.size() / worlds.count;
  }
  if (matrices) worlds.matrices = worldMatrices(*matrices, "matrices", {objects.size()}, worlds.count);
  if (tints) {
    const nb::object values = worldValues(*tints, "tints", {objects.size(), 3}, worlds.count);
    const auto least = nb::cast<double>(values.attr("min")("initial"_a = 0));
    if (least < 0) throw nb::value_error("tints must be 0 or more");
    worlds.tints = checkedItems<Vec3>({values}, "tints", {worlds.count, objects.size(), 3});
  }
  if (visible) {
    const nb::object values =
        worldValues({numpyCall("multiply", visible->object, 1)}, "visible", {objects.size()}, worlds.count);
    worlds.visible = checkedItems<uint8_t, uint8_t>({values.attr("astype")("bool").attr("view")("uint8")}, "visible",
                                                    {worlds.count, objects.size()});
  }
  if (worlds.count == kAnyLength) worlds.count = lights ? lights->size() : 1;
  if (lights) {
    if (lights->size() != worlds.count)
      throw nb::value_error(
          fmt::format("lights must have a list for each of the {} worlds, not {} lists", worlds.count, lights->size())
              .c_str());
    worlds.lights = std::move(*lights);
  }

  const size_t total = worlds.count * views.value_or(1);
  for (size_t view = 0; view < total; ++view) {
    const Camera& camera = given[view / (total / given.size())];
    worlds.cameras.push_back(poses.empty() ? camera : posedCamera(camera, poses[view]));
  }
  BatchArrays arrays(scene.renderers, views ? Shape{worlds.count, *views} : Shape{worlds.count}, worlds.cameras, layers,
                     out, device);
  worlds.objects = worldObjects(scene, objects);
  const std::shared_ptr<const Scene> now = scene.snapshot();
  WorldLists lists(*now, worlds);
  return arrays.draw(std::ref(lists));
}

}  // namespace

void bindWorlds(nb::module_& module) {
  nb::borrow<nb::class_<SceneHandle>>(module.attr("Scene"))
      .def("render_worlds", renderWorlds, "cameras"_a, "layers"_a = nb::make_tuple("color"), nb::kw_only(),
           "camera_poses"_a = nb::none(), "objects"_a = nb::tuple(), "matrices"_a = nb::none(), "tints"_a = nb::none(),
           "visible"_a = nb::none(), "lights"_a = nb::none(), "time"_a = 0.0, "out"_a = nb::none(), "device"_a = "cpu",
           "Draws B variants of the scene, without changing it. Each layer gains the axes (B,) or (B, V).\n"
           "`cameras` is one camera, B of them or B lists of V. `camera_poses`, (B, 4, 4) or (B, V, 4, 4), replaces\n"
           "their poses. For N `objects`, `matrices` is (B, N, 4, 4) in each one's parent, `tints` is (B, N, 3) and\n"
           "`visible` is (B, N). `lights` is B lists, in place of the scene's own. `out` and `device` are as in "
           "render().");
}

}  // namespace terrazzo::python
