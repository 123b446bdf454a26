#include "binding.h"

#include "calls.h"
#include "models.h"
#include "terrazzo/deform/binding_file.h"
#include "terrazzo/deform/transfer.h"

namespace terrazzo::python {
namespace {

void makeBinding(BindingHandle* self, const AnyModel& model, const ModelOf<Mesh>& proxy,
                 const std::optional<std::vector<Camera>>& cameras, const std::string& by,
                 const ProgressCallback& progress) {
  if (std::holds_alternative<Anchors>(*model.shared))
    throw nb::type_error("anchors cannot be bound; Gaussians.load() makes plain splats of them");
  const BindOptions options{.by = static_cast<BindBy>(choiceOf(by, "by", {"corners", "center"})),
                            .cameras = cameras.value_or(std::vector<Camera>()),
                            .progress = listenerFor(progress)};
  new (self) BindingHandle{released([&] {
    const auto shape = std::make_shared<const Proxy>(proxy->positions, proxy->triangles);
    return std::make_shared<const Binding>(model.shared == proxy.shared ? bindOwnVertices(model.shared, shape, 0)
                                                                        : bindModel(model.shared, shape, options));
  })};
}

BindingHandle bindingOfFile(const std::filesystem::path& path, const AnyModel& model) {
  return {released([&] { return std::make_shared<const Binding>(loadBinding(path, model.shared)); })};
}

nb::typed<nb::object, AnyModel> deformedModel(const BindingHandle& binding, const ArrayLike& vertices) {
  const std::vector<Vec3> moved = checkedVertices(*binding.shared, vertices);
  return toPython(released([&] { return ProxyPose(binding.shared, moved).deformed(); }));
}

ModelOf<Mesh> proxyOf(const BindingHandle& binding) {
  const Proxy& proxy = binding.shared->proxy();
  return {{share(Mesh{.positions = proxy.positions(), .triangles = proxy.faces(), .material = {.twoSided = true}})}};
}

}  // namespace

void bindBinding(nb::module_& module) {
  nb::class_<BindingHandle>(module, "Binding",
                            "Binds a model to a proxy mesh, so that the model follows when the mesh's vertices move.")
      .def("__init__", makeBinding, "model"_a, "proxy"_a, nb::kw_only(), "cameras"_a = nb::none(), "by"_a = "corners",
           "progress"_a = nb::none(),
           "`model` and `proxy` must be in the same coordinate frame. `cameras` are those that the model was\n"
           "trained with. `by` is corners or center.")
      .def_static("load", bindingOfFile, "path"_a, "model"_a)
      .def(
          "save",
          [](const BindingHandle& binding, const std::filesystem::path& path) {
            runReleased([&] { saveBinding(path, *binding.shared); });
          },
          "path"_a, "Writes a safetensors file, which holds the proxy too.")
      .def_prop_ro("proxy", proxyOf, "The proxy mesh at rest.")
      .def("deformed", deformedModel, "vertices"_a,
           "Returns a new model, deformed by moving the proxy's vertices to `vertices`.");
}

}  // namespace terrazzo::python
