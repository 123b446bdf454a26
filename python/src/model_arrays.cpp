#include "model_arrays.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/alpha.h"
#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/model/edit/undrawable.h"

namespace terrazzo::python {
namespace {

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

std::shared_ptr<const ByteImage> checkedTexture(const ArrayLike& given) {
  const Array<const uint8_t> array = checkedArray<uint8_t>(given, "texture", {kAnyLength, kAnyLength, kAnyLength});
  const size_t channels = array.shape(2);
  if (channels != 3 && channels != 4)
    throw nb::value_error(fmt::format("texture must have 3 or 4 channels, not {}", channels).c_str());
  if (array.size() == 0 || std::max(array.shape(0), array.shape(1)) > kMaxImageSide)
    throw nb::value_error(fmt::format("the sides of texture must be from 1 to {}", kMaxImageSide).c_str());
  auto image = std::make_shared<ByteImage>(array.shape(1), array.shape(0), 4);
  uint8_t* texel = image->values.data();
  std::memset(texel, 255, image->values.size());
  for (const uint8_t *from = array.data(), *end = from + array.size(); from < end; from += channels, texel += 4)
    std::memcpy(texel, from, channels);
  return image;
}

}  // namespace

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

void makeMesh(ModelOf<Mesh>* self, const ArrayLike& positions, const ArrayLike& triangles, Given normals, Given colors,
              Given uvs, Given baseColor, Given texture, float metallic, float roughness) {
  if (!(metallic >= 0 && metallic <= 1 && roughness >= 0 && roughness <= 1))
    throw nb::value_error("metallic and roughness must be from 0 to 1");
  if (texture && !uvs) throw nb::value_error("a texture needs uvs");
  if (colors && (baseColor || texture))
    throw nb::value_error("colors are drawn unlit, so they cannot be combined with base_color or texture");
  Material material{.twoSided = true, .metallic = metallic, .roughness = roughness};
  if (baseColor) material.baseColor = linearColor(checkedColors(*baseColor, "base_color", {}).front());
  bool seeThrough = material.baseColor.a < 1;
  if (texture) {
    material.baseColorTexture.image = checkedTexture(*texture);
    seeThrough = seeThrough || hasAlpha(*material.baseColorTexture.image);
  }
  if (seeThrough) material.alphaMode = AlphaMode::Blend;
  new (self) ModelOf<Mesh>(changedMesh({.material = material}, positions, triangles, normals, colors, uvs));
}

}  // namespace terrazzo::python
