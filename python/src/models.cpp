#include "models.h"

#include <fmt/core.h>

#include <algorithm>

#include "arrays.h"
#include "calls.h"
#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/model/anchor_baking.h"
#include "terrazzo/model/bake.h"
#include "terrazzo/model/undrawable.h"
#include "terrazzo/scene/load.h"

namespace terrazzo::python {
namespace {

using Given = const std::optional<ArrayLike>&;

static_assert(offsetof(Quat, x) == 0, "rotations are viewed as x, y, z, w");

template <class Kind>
constexpr const char* kClassName = std::is_same_v<Kind, Gaussians>        ? "Gaussians"
                                   : std::is_same_v<Kind, TriangleSplats> ? "TriangleSplats"
                                   : std::is_same_v<Kind, Mesh>           ? "Mesh"
                                   : std::is_same_v<Kind, PointCloud>     ? "PointCloud"
                                                                          : "Anchors";

template <class Item>
void take(std::vector<Item>& items, Given given, const char* name, const Shape& shape) {
  if (given) items = checkedItems<Item>(*given, name, shape);
}

void takeOpacitiesAndSh(Splats auto& splats, Given opacityLogits, Given sh) {
  take(splats.opacityLogits, opacityLogits, "opacity_logits", {splats.size()});
  if (!sh) return;
  const size_t count = checkedArray<float>(*sh, "sh", {splats.size(), kAnyLength, 3}).shape(1);
  splats.shDegree = 0;
  while (splats.shDegree < kMaxShDegree && splats.shCount() < count) ++splats.shDegree;
  if (splats.shCount() != count)
    throw nb::value_error(fmt::format("sh must have 1, 4, 9 or 16 coefficients a splat, not {}", count).c_str());
  take(splats.sh, sh, "sh", {splats.size(), count, 3});
}

// RGB or RGBA from 0 to 1, along the last axis.
std::vector<Vec4> checkedColors(const ArrayLike& given, const char* name, Shape shape) {
  shape.push_back(kAnyLength);
  const Array<const float> array = checkedArray<float>(given, name, shape);
  const size_t channels = array.shape(shape.size() - 1);
  if (channels != 3 && channels != 4)
    throw nb::value_error(fmt::format("{} must have 3 or 4 channels, not {}", name, channels).c_str());
  std::vector<Vec4> colors(array.size() / channels, Vec4(1));
  const float* value = array.data();
  for (Vec4& color : colors) {
    for (size_t channel = 0; channel < channels; ++channel, ++value) {
      if (!(*value >= 0 && *value <= 1))
        throw nb::value_error(fmt::format("{} must be from 0 to 1, not {}", name, *value).c_str());
      (&color.x)[channel] = *value;
    }
  }
  return colors;
}

void takeNormalsAndColors(auto& model, Given normals, Given colors) {
  take(model.normals, normals, "normals", {model.positions.size(), 3});
  if (colors) model.colors = checkedColors(*colors, "colors", {model.positions.size()});
}

// A file's faulty primitives are dropped, but to drop these would shift the caller's rows.
template <class Kind>
ModelOf<Kind> checkedModel(Kind kind) {
  Model model(std::move(kind));
  try {
    validate(model);
  } catch (const Error& error) {
    throw nb::value_error(error.what());
  }
  std::map<std::string, size_t> dropped;
  dropUndrawable(std::get<Kind>(model), dropped);
  for (const auto& [reason, count] : dropped)
    throw nb::value_error(fmt::format("the arrays have {}: {}", reason, count).c_str());
  return {{std::make_shared<const Model>(std::move(model))}};
}

ModelOf<Gaussians> changedGaussians(Gaussians splats, Given positions, Given logScales, Given rotations,
                                    Given opacityLogits, Given sh) {
  take(splats.positions, positions, "positions", {kAnyLength, 3});
  take(splats.logScales, logScales, "log_scales", {splats.size(), 3});
  take(splats.rotations, rotations, "rotations", {splats.size(), 4});
  takeOpacitiesAndSh(splats, opacityLogits, sh);
  return checkedModel(std::move(splats));
}

ModelOf<TriangleSplats> changedTriangleSplats(TriangleSplats splats, Given positions, Given sigmas, Given opacityLogits,
                                              Given sh) {
  take(splats.positions, positions, "positions", {kAnyLength, 3, 3});
  take(splats.sigmas, sigmas, "sigmas", {splats.size()});
  takeOpacitiesAndSh(splats, opacityLogits, sh);
  return checkedModel(std::move(splats));
}

ModelOf<PointCloud> changedPoints(PointCloud cloud, Given positions, Given normals, Given colors) {
  take(cloud.positions, positions, "positions", {kAnyLength, 3});
  takeNormalsAndColors(cloud, normals, colors);
  return checkedModel(std::move(cloud));
}

ModelOf<Mesh> changedMesh(Mesh mesh, Given positions, Given triangles, Given normals, Given colors, Given uvs) {
  take(mesh.positions, positions, "positions", {kAnyLength, 3});
  if (triangles) mesh.triangles = checkedItems<Triangle, uint32_t>(*triangles, "triangles", {kAnyLength, 3});
  takeNormalsAndColors(mesh, normals, colors);
  take(mesh.uvs[0], uvs, "uvs", {mesh.positions.size(), 2});
  if (!isFinite(mesh)) throw nb::value_error("positions, normals and uvs must be finite");
  if (colors) {
    mesh.material.shading = Shading::Stored;
    if (std::ranges::any_of(mesh.colors, [](const Vec4& color) { return color.a < 1; }))
      mesh.material.alphaMode = AlphaMode::Blend;
  }
  return checkedModel(std::move(mesh));
}

std::shared_ptr<const ByteImage> checkedTexture(const ArrayLike& given) {
  const Array<const uint8_t> array = checkedArray<uint8_t>(given, "texture", {kAnyLength, kAnyLength, 4});
  if (array.size() == 0 || std::max(array.shape(0), array.shape(1)) > kMaxImageSide)
    throw nb::value_error(fmt::format("the sides of texture must be from 1 to {}", kMaxImageSide).c_str());
  auto image = std::make_shared<ByteImage>(array.shape(1), array.shape(0), 4);
  std::copy_n(array.data(), array.size(), image->values.data());
  return image;
}

void makeMesh(ModelOf<Mesh>* self, const ArrayLike& positions, const ArrayLike& triangles, Given normals, Given colors,
              Given uvs, Given baseColor, Given texture, float metallic, float roughness) {
  if (!(metallic >= 0 && metallic <= 1 && roughness >= 0 && roughness <= 1))
    throw nb::value_error("metallic and roughness must be from 0 to 1");
  if (texture && !uvs) throw nb::value_error("a texture needs uvs");
  if (colors && (baseColor || texture))
    throw nb::value_error("colors are drawn as they are, so they go with no base_color or texture");
  Material material{.twoSided = true, .metallic = metallic, .roughness = roughness};
  if (baseColor) material.baseColor = linearColor(checkedColors(*baseColor, "base_color", {}).front());
  bool seeThrough = material.baseColor.a < 1;
  if (texture) {
    material.baseColorTexture.image = checkedTexture(*texture);
    const std::vector<uint8_t>& rgba = material.baseColorTexture.image->values;
    for (size_t alpha = 3; alpha < rgba.size(); alpha += 4) seeThrough = seeThrough || rgba[alpha] < UINT8_MAX;
  }
  if (seeThrough) material.alphaMode = AlphaMode::Blend;
  new (self) ModelOf<Mesh>(changedMesh({.material = material}, positions, triangles, normals, colors, uvs));
}

template <class Kind>
SharedModel allOfKind(std::vector<Instance> instances, std::vector<std::string>& lost) {
  const bool isPlain = instances.size() == 1 && instances[0].worldFromModel == Mat4d(1) && instances[0].opacity == 1;
  if (isPlain && !instances[0].deformation && std::holds_alternative<Kind>(*instances[0].model))
    return instances[0].model;
  if (std::is_same_v<Kind, Gaussians> && std::ranges::any_of(instances, holdsAnchors)) {
    std::ranges::transform(instances, instances.begin(), withAnchorsBaked);
    lost.emplace_back(kBakedAnchorsWarning);
  }
  const auto bake = std::is_same_v<Kind, Gaussians>        ? bakedGaussians
                    : std::is_same_v<Kind, TriangleSplats> ? bakedTriangleSplats
                    : std::is_same_v<Kind, Mesh>           ? bakedMesh
                                                           : bakedPoints;
  SharedModel model = bake(instances, lost);
  if (!model) throw Error(fmt::format("holds no {}; Scene() takes any kind", kClassName<Kind>));
  reportOtherKinds(instances, *model, kClassName<Kind>, lost);
  return model;
}

template <class Kind>
ModelOf<Kind> loadKind(const std::filesystem::path& path) {
  const Scene scene = released([&] { return loadScene({&path, 1}); });
  warn(loadWarnings(scene));
  std::vector<std::string> lost;
  const auto join = [&] { return allOfKind<Kind>(scene.drawList().instances, lost); };
  const SharedModel model = released([&] { return namingFile(path, join); });
  warn(lost, path);
  return {{model}};
}

void saveModel(const AnyModel& model, const std::filesystem::path& path) {
  const SaveOptions options{.progress = signalListener(), .up = customaryUp(*model.shared)};
  const Instance instance{model.shared};
  warn(released([&] { return saveModels(path, {&instance, 1}, options); }).warnings, path);
}

size_t lengthOf(const AnyModel& model) {
  return std::visit([](const auto& kind) { return kind.size(); }, *model.shared);
}

template <class Scalar = float, class Item>
Array<const Scalar> viewOf(const AnyModel& model, const std::vector<Item>& items, const Shape& shape) {
  return arrayView(reinterpret_cast<const Scalar*>(items.data()), shape, model.shared);
}

template <class Item>
std::optional<Array<const float>> viewIfAny(const AnyModel& model, const std::vector<Item>& items) {
  if (items.empty()) return std::nullopt;
  return viewOf(model, items, {items.size(), sizeof(Item) / sizeof(float)});
}

template <class Kind>
class KindClass : public nb::class_<ModelOf<Kind>, AnyModel> {
 public:
  KindClass(nb::module_& module, const char* doc) : nb::class_<ModelOf<Kind>, AnyModel>(module, kClassName<Kind>, doc) {
    using Self = const ModelOf<Kind>&;
    array("positions", [](Self model) {
      if (std::is_same_v<Kind, TriangleSplats>) return viewOf(model, model->positions, {model->size(), 3, 3});
      return viewOf(model, model->positions, {model->positions.size(), 3});
    });
    if constexpr (Splats<Kind>) {
      array("opacity_logits", [](Self model) { return viewOf(model, model->opacityLogits, {model->size()}); });
      array("sh", [](Self model) { return viewOf(model, model->sh, {model->size(), model->shCount(), 3}); });
    } else if constexpr (!std::is_same_v<Kind, Anchors>) {
      array("normals", [](Self model) { return viewIfAny(model, model->normals); });
      array("colors", [](Self model) { return viewIfAny(model, model->colors); });
    }
    if constexpr (!std::is_same_v<Kind, Anchors>) {
      this->def_static("load", loadKind<Kind>, "path"_a,
                       "All of this kind in a model file, a scene file or a run's folder, as one model.");
    }
  }

  KindClass& array(const char* name, auto view) {
    this->def_prop_ro(name, view, nb::rv_policy::reference);
    return *this;
  }
};

// replace() for a function that takes a copy of the model and the arrays to change.
template <class Kind, class... Arrays>
auto replacing(ModelOf<Kind> (*changed)(Kind, Arrays...)) {
  return [changed](const ModelOf<Kind>& model, Arrays... arrays) { return changed(*model, arrays...); };
}

constexpr const char* kReplaceDoc = "A new model with these arrays in place of its own.";

void bindGaussians(nb::module_& module) {
  using Self = ModelOf<Gaussians>;
  KindClass<Gaussians>(module, "Gaussian splats, with the values that training uses.")
      .array("log_scales",
             [](const Self& model) {
               return viewOf(model, model->logScales, {model->size(), 3});
             })
      .array("rotations",
             [](const Self& model) {
               return viewOf(model, model->rotations, {model->size(), 4});
             })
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
  KindClass<TriangleSplats>(module, "Soft triangles. A sigma near 0 is solid, and 1 is a pyramid.")
      .array("sigmas", [](const Self& model) { return viewOf(model, model->sigmas, {model->size()}); })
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
  KindClass<Mesh>(module, "Triangles of one material. Its length is the number of triangles.")
      .array("triangles",
             [](const Self& model) {
               return viewOf<uint32_t>(model, model->triangles, {model->size(), 3});
             })
      .array("uvs", [](const Self& model) { return viewIfAny(model, model->uvs[0]); })
      .def("__init__", makeMesh, "positions"_a, "triangles"_a, nb::kw_only(), "normals"_a = nb::none(),
           "colors"_a = nb::none(), "uvs"_a = nb::none(), "base_color"_a = nb::none(), "texture"_a = nb::none(),
           "metallic"_a = 0.0, "roughness"_a = 1.0,
           "With `colors`, one a vertex, it is drawn unlit. Otherwise it is lit, in `base_color` times `texture`,\n"
           "which is (H, W, 4) uint8. Colours are sRGB or sRGB with alpha, from 0 to 1.")
      .def("replace", replacing(changedMesh), nb::kw_only(), "positions"_a = nb::none(), "triangles"_a = nb::none(),
           "normals"_a = nb::none(), "colors"_a = nb::none(), "uvs"_a = nb::none(), kReplaceDoc);
}

void bindPointCloud(nb::module_& module) {
  using Self = ModelOf<PointCloud>;
  KindClass<PointCloud>(module, "Points of no size, as a scanner gives them.")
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
  nb::class_<AnyModel>(module, "Model", "Something to draw. It never changes: its arrays are read-only views.")
      .def("__len__", lengthOf)
      .def("save", saveModel, "path"_a, "Writes it in the format that the extension names.")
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
