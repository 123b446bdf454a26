#include "models.h"

#include <fmt/format.h>

#include "arrays.h"
#include "model_arrays.h"
#include "model_files.h"
#include "terrazzo/model/primitives.h"

namespace terrazzo::python {
namespace {

static_assert(offsetof(Quat, x) == 0, "rotations are viewed as x, y, z, w");

constexpr size_t kFloatBytes = sizeof(float);

size_t lengthOf(const AnyModel& model) { return primitiveCount(*model.shared); }

template <class Scalar = float, class Item>
Array<const Scalar> viewOf(const AnyModel& model, const std::vector<Item>& items, const Shape& shape) {
  return arrayView(reinterpret_cast<const Scalar*>(items.data()), shape, model.shared);
}

template <class Item>
std::optional<Array<const float>> viewIfAny(const AnyModel& model, const std::vector<Item>& items) {
  if (items.empty()) return std::nullopt;
  return viewOf(model, items, {items.size(), sizeof(Item) / kFloatBytes});
}

template <class Kind>
class KindClass : public nb::class_<ModelOf<Kind>, AnyModel> {
 public:
  KindClass(nb::module_& module, const char* doc)
      : nb::class_<ModelOf<Kind>, AnyModel>(module, namesOf(Kind()).type, doc) {
    if constexpr (std::is_same_v<Kind, Anchors>) {
      rowArray(requiredArray("positions", &Kind::positions));  // the other arrays mean nothing without the decoder
    } else {
      if constexpr (StoredInRows<Kind>) {
        forEachArray(Kind(), [this](const auto& rows) { this->rowArray(rows); });
      } else {
        array("positions", [](Self model) { return viewOf(model, model->positions, {model->positions.size(), 3}); });
        array("normals", [](Self model) { return viewIfAny(model, model->normals); });
        array("colors", [](Self model) { return viewIfAny(model, model->colors); });
      }
      this->def_static(
          "load", loadKind<Kind>, "path"_a,
          "Loads all primitives of this kind from a model file, a scene file or a run's folder, as one model.");
    }
  }

  KindClass& array(const char* name, auto view) {
    this->def_prop_ro(name, view, nb::rv_policy::reference);
    return *this;
  }

 private:
  using Self = const ModelOf<Kind>&;

  // The view has an axis for the primitives, then one for the items of a row, then one for the floats of an item. An
  // axis whose length is always 1 is left out.
  template <class Item>
  void rowArray(const PrimitiveArray<Kind, Item>& rows) {
    static_assert(sizeof(Item) % kFloatBytes == 0, "items are viewed as floats");
    if (rows.isOptional) {
      array(rows.name, [rows](Self model) { return viewIfAny(model, rows.in(*model)); });
      return;
    }
    array(rows.name, [rows](Self model) {
      Shape shape{model->size()};
      if (rows.rowLength != nullptr) shape.push_back(rows.strideIn(*model));
      if (!std::is_same_v<Item, float>) shape.push_back(sizeof(Item) / kFloatBytes);
      return viewOf(model, rows.in(*model), shape);
    });
  }
};

// replace() for a function that takes a copy of the model and the arrays to change.
template <class Kind, class... Arrays>
auto replacing(ModelOf<Kind> (*changed)(Kind, Arrays...)) {
  return [changed](const ModelOf<Kind>& model, Arrays... arrays) { return changed(*model, arrays...); };
}

constexpr const char* kReplaceDoc = "Returns a copy of the model with these arrays replaced.";

void bindGaussians(nb::module_& module) {
  using Self = ModelOf<Gaussians>;
  KindClass<Gaussians>(module, "Gaussian splats, stored as training stores them, with log scales and opacity logits.")
      .def_prop_ro("antialiased", [](const Self& model) { return model->antialiased; })
      .def(
          "__init__",
          [](Self* self, const ArrayLike& positions, const ArrayLike& logScales, const ArrayLike& rotations,
             const ArrayLike& opacityLogits, const ArrayLike& sh, bool antialiased) {
            new (self) Self(
                changedGaussians({.antialiased = antialiased}, positions, logScales, rotations, opacityLogits, sh));
          },
          "positions"_a, "log_scales"_a, "rotations"_a, "opacity_logits"_a, "sh"_a, nb::kw_only(),
          "antialiased"_a = false, "The shapes are (N, 3), (N, 3), (N, 4) as x, y, z, w, (N,) and (N, 1|4|9|16, 3).")
      .def("replace", replacing(changedGaussians), nb::kw_only(), "positions"_a = nb::none(),
           "log_scales"_a = nb::none(), "rotations"_a = nb::none(), "opacity_logits"_a = nb::none(),
           "sh"_a = nb::none(), kReplaceDoc);
}

void bindTriangleSplats(nb::module_& module) {
  using Self = ModelOf<TriangleSplats>;
  KindClass<TriangleSplats>(
      module,
      "Triangle splats. With a sigma near 0 a triangle is solid, and with 1 its alpha falls linearly to the\n"
      "edges.")
      .def(
          "__init__",
          [](Self* self, const ArrayLike& positions, const ArrayLike& sigmas, const ArrayLike& opacityLogits,
             const ArrayLike& sh) { new (self) Self(changedTriangleSplats({}, positions, sigmas, opacityLogits, sh)); },
          "positions"_a, "sigmas"_a, "opacity_logits"_a, "sh"_a,
          "The shapes are (N, 3 corners, 3), (N,), (N,) and (N, 1|4|9|16, 3).")
      .def("replace", replacing(changedTriangleSplats), nb::kw_only(), "positions"_a = nb::none(),
           "sigmas"_a = nb::none(), "opacity_logits"_a = nb::none(), "sh"_a = nb::none(), kReplaceDoc);
}

void bindMesh(nb::module_& module) {
  using Self = ModelOf<Mesh>;
  KindClass<Mesh>(module, "A triangle mesh with one material. Its length is the number of triangles.")
      .array("triangles",
             [](const Self& model) {
               return viewOf<uint32_t>(model, model->triangles, {model->size(), 3});
             })
      .array("uvs", [](const Self& model) { return viewIfAny(model, model->uvs[0]); })
      .def("__init__", makeMesh, "positions"_a, "triangles"_a, nb::kw_only(), "normals"_a = nb::none(),
           "colors"_a = nb::none(), "uvs"_a = nb::none(), "base_color"_a = nb::none(), "texture"_a = nb::none(),
           "metallic"_a = 0.0, "roughness"_a = 1.0,
           "With per-vertex `colors`, the mesh is drawn unlit. Otherwise it is lit, and its colour is\n"
           "`base_color` times `texture`, which is (H, W, 3|4) uint8. Colours are sRGB with optional alpha, from\n"
           "0 to 1.")
      .def("replace", replacing(changedMesh), nb::kw_only(), "positions"_a = nb::none(), "triangles"_a = nb::none(),
           "normals"_a = nb::none(), "colors"_a = nb::none(), "uvs"_a = nb::none(), kReplaceDoc);
}

void bindPointCloud(nb::module_& module) {
  using Self = ModelOf<PointCloud>;
  KindClass<PointCloud>(module, "A point cloud, such as a scanner produces. Its points have no size.")
      .def(
          "__init__",
          [](Self* self, const ArrayLike& positions, Given normals, Given colors) {
            new (self) Self(changedPoints({}, positions, normals, colors));
          },
          "positions"_a, nb::kw_only(), "normals"_a = nb::none(), "colors"_a = nb::none())
      .def("replace", replacing(changedPoints), nb::kw_only(), "positions"_a = nb::none(), "normals"_a = nb::none(),
           "colors"_a = nb::none(), kReplaceDoc);
}

}  // namespace

nb::typed<nb::object, AnyModel> toPython(const SharedModel& model) {
  return std::visit([&]<class Kind>(const Kind&) { return nb::cast(ModelOf<Kind>{{model}}); }, *model);
}

void bindModels(nb::module_& module) {
  nb::class_<AnyModel>(module, "Model",
                       "The base class of all models. A model is immutable, and its arrays are read-only views.")
      .def("__len__", lengthOf)
      .def("save", saveModel, "path"_a, "Writes the model in the format that the extension names.")
      .def("__repr__", [](nb::pointer_and_handle<AnyModel> model) {
        return fmt::format("<{} of {}>", nb::str(model.h.type().attr("__name__")).c_str(), lengthOf(*model.p));
      });
  bindGaussians(module);
  bindTriangleSplats(module);
  bindMesh(module);
  bindPointCloud(module);
  KindClass<Anchors>(module, "Neural anchors, which decode their splats for each view.");
}

}  // namespace terrazzo::python
