#include <fmt/format.h>

#include <algorithm>

#include "arrays.h"
#include "binding.h"
#include "calls.h"
#include "scene.h"
#include "terrazzo/scene/deform/deformer.h"
#include "terrazzo/scene/evaluate/keep_ids.h"
#include "terrazzo/scene/file/subset_file.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo::python {
namespace {

// A placement's linear part as a rotation after a stretch. The stretch is diagonal unless a matrix shears.
struct Factors {
  Quatd rotation;
  Mat3d stretch;
};

Factors factorsOf(const Mat4d& matrix) {
  Mat3d turn = orthogonalFactor(Mat3d(matrix));
  if (glm::determinant(turn) < 0) {
    // Any axis could take the mirroring. This one leaves the smallest rotation.
    const int axis = std::ranges::min({0, 1, 2}, {}, [&](int index) { return turn[index][index]; });
    turn[axis] = -turn[axis];
  }
  return {glm::quat_cast(turn), glm::transpose(turn) * Mat3d(matrix)};
}

Quatd rotationOf(const Placement& placement) {
  return placement.matrix ? factorsOf(*placement.matrix).rotation : placement.rotation;
}

Vec3d scaleOf(const Placement& placement) {
  if (!placement.matrix) return placement.scale;
  const Mat3d stretch = factorsOf(*placement.matrix).stretch;
  return {stretch[0][0], stretch[1][1], stretch[2][2]};
}

void setMatrix(SceneObject& object, const ArrayLike& value) {
  object.placement = {.matrix = checkedMatrix(value, "matrix")};
  object.keyframes.translation = {};
  object.keyframes.rotation = {};
  object.keyframes.scale = {};
}

// Reading a value can run Python code, and so let another thread take a snapshot. It is read before the change.
template <void (*kSet)(SceneObject&, const ArrayLike&)>
void place(ObjectHandle& handle, const ArrayLike& value) {
  SceneObject placed{.name = handle.name(), .placement = handle.read().placement, .keyframes = handle.read().keyframes};
  kSet(placed, value);
  SceneObject& object = handle.edit();
  object.placement = placed.placement;
  object.keyframes = std::move(placed.keyframes);
}

void setOpacity(ObjectHandle& handle, float opacity) {
  if (!(opacity >= 0 && opacity <= 1)) throw nb::value_error("opacity must be from 0 to 1");
  handle.edit().opacity = opacity;
  handle.edit().keyframes.opacity = {};
}

void setVisible(ObjectHandle& handle, bool visible) {
  handle.edit().visible = visible;
  handle.edit().keyframes.visible = {};
}

uint32_t idOf(const ObjectHandle& handle) {
  const SceneObject& object = handle.read();
  if (idCount(object) == 0) return 0;
  uint32_t id = object.id;
  if (id == 0)
    walk(handle.scene(), 0, [&](const PlacedObject& placed) { id = &placed.object == &object ? placed.id : id; });
  return id;
}

void setId(ObjectHandle& handle, int64_t id) {
  if (idCount(handle.read()) == 0)
    throw nb::value_error(fmt::format("'{}' is a group, and has no id; set its children's", handle.name()).c_str());
  if (id < 1 || id > kMaxObjectId) throw nb::value_error(fmt::format("id must be from 1 to {}", kMaxObjectId).c_str());
  keepIds(handle.owner().edit().objects);
  handle.edit().id = static_cast<uint32_t>(id);
}

std::optional<ObjectHandle> parentOf(const ObjectHandle& handle) {
  ObjectPath path = handle.path();
  path.pop_back();
  return path.empty() ? std::nullopt : std::optional(ObjectHandle(handle.owner(), path));
}

nb::typed<nb::object, AnyModel> modelOf(const ObjectHandle& handle) {
  const SceneObject& object = handle.read();
  if (!object.asset || object.streamed || object.asset->parts.size() != 1 ||
      object.asset->parts.front().assetFromModel != Mat4d(1)) {
    throw nb::value_error(
        fmt::format("'{}' is not one plain model; Mesh.load() and Gaussians.load() join a file's parts", object.name)
            .c_str());
  }
  return toPython(keptAssetOf(object)->parts.front().model);
}

// The object's id must not change, nor those of the objects after it.
SceneObject& objectWithModel(ObjectHandle& handle) {
  if (!handle.read().asset)
    throw nb::value_error(fmt::format("'{}' is a group or a scene, and has no model", handle.name()).c_str());
  return handle.edit();
}

void deformObject(ObjectHandle& handle, const BindingHandle& binding, const ArrayLike& vertices) {
  const auto deformer = std::make_shared<const Deformer>(std::make_shared<const BoundModel>(binding.shared),
                                                         checkedVertices(*binding.shared, vertices));
  SceneObject& object = objectWithModel(handle);
  showModel(object, binding.shared->model());
  object.deform.emplace();
  object.deformer = deformer;
}

}  // namespace

void showModel(SceneObject& object, const SharedModel& model) {
  const Vec3d up = object.asset ? object.asset->up : customaryUp(*model);
  object.asset = std::make_shared<const Asset>(Asset{.parts = {{.model = model}}, .up = up});
  object.file.clear();
  object.subset.clear();
  object.loadedSubset.reset();
  object.flipbook.reset();
  object.frames.reset();
  object.streamed.reset();
  object.occluder.clear();
  object.occluderMargin.reset();
  object.loadedOccluder.reset();
  object.makesOccluder = false;
  object.surface.reset();
  object.loadedSurface.reset();
  object.playback = {};
  object.deform.reset();
  object.deformer.reset();
}

void setTranslation(SceneObject& object, const ArrayLike& value) {
  const Vec3d translation = checkedVec3(value, "translation");
  if (object.placement.matrix) {
    (*object.placement.matrix)[3] = Vec4d(translation, 1);
  } else {
    object.placement.translation = translation;
  }
  object.keyframes.translation = {};
}

void setRotation(SceneObject& object, const ArrayLike& value) {
  const Quatd rotation = checkedRotation(value, "rotation");
  if (std::optional<Mat4d>& matrix = object.placement.matrix) {
    matrix = composeTransform(Vec3d((*matrix)[3]), rotation, Vec3d(1)) * Mat4d(factorsOf(*matrix).stretch);
  } else {
    object.placement.rotation = rotation;
  }
  object.keyframes.rotation = {};
}

void setScale(SceneObject& object, const ArrayLike& value) {
  const bool isUniform = nb::cast<int>(nb::module_::import_("numpy").attr("ndim")(value.object)) == 0;
  const Vec3d scale =
      checkedVec3(isUniform ? ArrayLike{nb::make_tuple(value.object, value.object, value.object)} : value, "scale");
  object.placement = {Vec3d(object.placement.parentFromObject()[3]), rotationOf(object.placement), scale};
  object.keyframes.scale = {};
}

void bindSceneObject(nb::module_& module) {
  using Self = const ObjectHandle&;
  constexpr auto kAsItIs = nb::rv_policy::reference;
  nb::class_<ObjectHandle>(
      module, "SceneObject",
      "An object of a scene. It is placed in its parent by scale, rotation (x, y, z, w) and translation, or\n"
      "by a 4x4 matrix. Setting a property removes that property's keyframes.")
      .def_prop_ro("name", &ObjectHandle::name)
      .def_prop_rw("id", idOf, setId, "Its value in the id layer, which objects may share; 0 for a group.")
      .def_prop_ro("file",
                   [](Self self) { return self.read().file.empty() ? std::nullopt : std::optional(self.read().file); })
      .def_prop_ro("parent", parentOf)
      .def_prop_ro("children", [](Self self) { return childrenAt(self.owner(), self.path()); })
      .def(
          "__getitem__",
          [](Self self, const std::string& name) { return ObjectHandle(self.owner(), name, self.path()); }, "name"_a,
          "Returns the first descendant with this name.")
      .def(
          "__eq__", [](Self self, Self other) { return self.identity() == other.identity(); }, nb::is_operator(),
          nb::sig("def __eq__(self, other: object, /) -> bool"))
      .def("__hash__", [](Self self) { return std::hash<const Identity*>()(self.identity()); })
      .def_prop_rw(
          "translation", [](Self self) { return arrayOf(Vec3d(self.read().placement.parentFromObject()[3])); },
          place<setTranslation>, kAsItIs)
      .def_prop_rw(
          "rotation", [](Self self) { return arrayOf(rotationOf(self.read().placement)); }, place<setRotation>, kAsItIs)
      .def_prop_rw(
          "scale", [](Self self) { return arrayOf(scaleOf(self.read().placement)); }, place<setScale>, kAsItIs)
      .def_prop_rw(
          "matrix", [](Self self) { return arrayOf(self.read().placement.parentFromObject()); }, place<setMatrix>,
          kAsItIs)
      .def_prop_rw(
          "visible", [](Self self) { return self.read().visible; }, setVisible)
      .def_prop_rw(
          "opacity", [](Self self) { return self.read().opacity; }, setOpacity)
      .def_prop_rw("model", modelOf,
                   [](ObjectHandle& self, const AnyModel& model) { showModel(objectWithModel(self), model.shared); })
      .def("deform", deformObject, "binding"_a, "vertices"_a,
           "Shows the binding's model, deformed by moving its proxy's vertices to `vertices`. The splats are\n"
           "moved as they are drawn, so the cost of this call depends only on the proxy's size.")
      .def("__repr__", [](Self self) { return fmt::format("<SceneObject '{}'>", self.name()); });
}

}  // namespace terrazzo::python
