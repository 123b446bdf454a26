// Makes the module's classes work with pickle and copy.
#include <fmt/format.h>

#include "binding.h"
#include "frames.h"
#include "stored_scene.h"

namespace terrazzo::python {
namespace {

// Raise this for a change that an earlier release would misread, and go on reading the versions before it.
constexpr int kPickleVersion = 1;

// An instance of a subclass may have these.
nb::object ownAttributes(nb::handle self) { return nb::getattr(self, "__dict__", nb::none()); }

void addAttributes(nb::handle self, nb::handle attributes) {
  if (!attributes.is_none()) self.attr("__dict__").attr("update")(attributes);
}

// `kind` is the class of `value`, or a subclass, whose __init__ is not run.
template <class Bound>
nb::object instanceOf(nb::handle kind, Bound value) {
  nb::object instance = nb::type<Bound>().attr("__new__")(kind);
  new (nb::inst_ptr<Bound>(instance)) Bound(std::move(value));
  nb::inst_mark_ready(instance);
  return instance;
}

// `pack` gives the Python value that stands for an instance, and `unpack` the instance again.
template <class Bound>
void addPickling(auto pack, auto unpack) {
  const auto reduce = [pack](nb::pointer_and_handle<Bound> self) -> nb::typed<nb::tuple, nb::any, nb::ellipsis> {
    return nb::make_tuple(nb::module_::import_("terrazzo._pickles").attr("restored"),
                          nb::make_tuple(self.h.type(), kPickleVersion, pack(*self.p)), ownAttributes(self.h));
  };
  const auto restored = [unpack](nb::handle kind, int version, nb::handle value) {
    if (version != kPickleVersion) {
      throw Error(
          fmt::format("the pickle is of version {}, but this Terrazzo reads version {}", version, kPickleVersion));
    }
    try {
      return instanceOf<Bound>(kind, unpack(value));
    } catch (const nb::cast_error&) {
      throw Error("the pickle is damaged");
    }
  };
  boundClass<Bound>().def("__reduce__", reduce).def_static("_restored", restored);
}

// `copied` gives a copy that shares whatever never changes.
template <class Bound>
void addCopying(auto copied) {
  using Self = nb::pointer_and_handle<Bound>;
  const auto copy = [copied](Self self) -> nb::typed<nb::object, Bound> {
    nb::object result = instanceOf<Bound>(self.h.type(), copied(*self.p));
    addAttributes(result, ownAttributes(self.h));
    return result;
  };
  const auto deepCopy = [copy](Self self, const nb::typed<nb::dict, int, nb::any>& memo) {
    auto result = copy(self);
    memo[nb::int_(reinterpret_cast<uintptr_t>(self.h.ptr()))] = result;
    addAttributes(result, nb::module_::import_("copy").attr("deepcopy")(ownAttributes(self.h), memo));
    return result;
  };
  boundClass<Bound>().def("__copy__", copy).def("__deepcopy__", deepCopy);
}

template <class Value>
nb::object packed(const Value& value) {
  return Packer().pack(value);
}

template <class Value>
Value unpackedAs(nb::handle state) {
  return Unpacker().unpacked<Value>(state);
}

template <class Bound>
void addToConstant(auto pack, auto unpack) {
  addPickling<Bound>(pack, unpack);
  addCopying<Bound>(std::identity());
}

template <class... Kinds>
void addToModels(std::type_identity<std::variant<Kinds...>> /*kinds*/) {
  (addToConstant<ModelOf<Kinds>>(
       [](const ModelOf<Kinds>& model) { return packed(*model); },
       [](nb::handle state) { return ModelOf<Kinds>{{wholeModel(share(unpackedAs<Kinds>(state)))}}; }),
   ...);
}

// A new layer goes at the end, so a layer keeps its place in the list.
nb::list packedFrame(const FrameArrays& frame) {
  const nb::object asArray = nb::module_::import_("numpy").attr("asarray");  // copies a layer out of CUDA's memory
  nb::list layers;
  for (const nb::object& layer : frame.layers) layers.append(layer.is_valid() ? asArray(layer) : nb::none());
  return layers;
}

FrameArrays unpackedFrame(nb::handle state) {
  FrameArrays frame;
  size_t index = 0;
  for (const nb::handle layer : nb::cast<nb::list>(state)) {
    if (!layer.is_none()) frame.layers.at(index) = nb::borrow(layer);
    ++index;
  }
  return frame;
}

ObjectHandle unpackedObject(nb::handle state) {
  const auto [scene, path] = nb::cast<std::pair<SceneHandle*, ObjectPath>>(state);
  if (scene == nullptr || path.empty() || !locate(scene->read(), path, 0)) throw nb::cast_error();
  return {*scene, path};
}

SceneHandle copiedScene(const SceneHandle& scene) {
  SceneHandle copy(scene.read(), scene.renderers);
  copy.keywords = scene.keywords;
  return copy;
}

}  // namespace

void bindPickles(nb::module_& /*module*/) {
  addToConstant<Camera>(packed<Camera>, [](nb::handle state) {
    const auto camera = unpackedAs<Camera>(state);
    camera.validate();
    return camera;
  });
  addToConstant<SceneLight>(packed<SceneLight>, unpackedAs<SceneLight>);
  addToModels(std::type_identity<Model>());
  addToConstant<BindingHandle>(
      [](const BindingHandle& binding) { return packed(*binding.shared); },
      [](nb::handle state) { return BindingHandle{std::make_shared<const Binding>(unpackedAs<Binding>(state))}; });
  addPickling<FrameArrays>(packedFrame, unpackedFrame);
  addPickling<SceneHandle>([](const SceneHandle& scene) { return packed(formOfScene(scene)); },
                           [](nb::handle state) { return sceneOfForm(unpackedAs<SceneForm>(state)); });
  addCopying<SceneHandle>(copiedScene);
  addPickling<ObjectHandle>(
      [](const ObjectHandle& object) { return nb::make_tuple(nb::find(object.owner()), object.path()); },
      unpackedObject);
}

}  // namespace terrazzo::python
