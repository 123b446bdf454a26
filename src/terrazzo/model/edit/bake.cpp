#include "terrazzo/model/edit/bake.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "terrazzo/core/color.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/model/primitives.h"
#include "terrazzo/model/splat_mask.h"

namespace terrazzo {
namespace {

bool isPlacedFarOut(const Instance& instance) { return isFarOut(Vec3d(instance.worldFromModel[3])); }

template <class Kind>
std::vector<Instance> instancesOf(std::span<const Instance> instances, std::vector<std::string>& lost) {
  std::vector<Instance> chosen;
  for (const Instance& instance : instances) {
    if (std::holds_alternative<Kind>(*instance.model)) chosen.push_back(withMaskBaked(instance));
  }
  if (std::ranges::any_of(chosen, isPlacedFarOut)) {
    lost.emplace_back("positions far from the origin lose precision as floats; move the model to the origin first");
  }
  return chosen;
}

template <class Kind>
SharedModel mergedWithNormals(std::vector<Kind> parts, std::string_view noun, std::vector<std::string>& lost) {
  if (parts.empty()) return nullptr;
  const bool hadNormals = std::ranges::any_of(parts, [](const Kind& part) { return !part.normals.empty(); });
  Kind whole = merged(std::move(parts));
  if (hadNormals && whole.normals.empty()) {
    lost.push_back(fmt::format("normals are left out, as only some {} have them", noun));
  }
  return share(std::move(whole));
}

void fade(Splats auto& splats, float opacity) {
  if (opacity == 1) return;
  for (float& logit : splats.opacityLogits) logit = logitFromOpacity(opacityFromLogit(logit) * opacity);
}

void fade(PointCloud& cloud, float opacity) {
  if (opacity == 1) return;
  cloud.colors.resize(cloud.size(), Vec4(1));
  for (Vec4& color : cloud.colors) color.a *= opacity;
}

template <class Kind>
std::vector<Kind> placedAndFaded(std::span<const Instance> chosen) {
  std::vector<Kind> parts;
  for (const Instance& instance : chosen) {
    parts.push_back(transformed(std::get<Kind>(*instance.model), instance.worldFromModel));
    fade(parts.back(), instance.opacity);
  }
  return parts;
}

void bakeColors(Mesh& mesh, float opacity) {
  // The factor only tints the texture, and means nothing without it.
  if (mesh.material.baseColorTexture) mesh.material.baseColor = Vec4(Vec3(1), mesh.material.baseColor.a);
  // A plain white mesh gains no colours, so that it is still lit when it is read back.
  if (mesh.colors.empty() && mesh.faceColors.empty()) {
    if (mesh.material.baseColor == Vec4(1) && opacity == 1) return;
    mesh.colors.resize(mesh.positions.size(), Vec4(1));
  }
  for (Vec4& color : mesh.colors) color = storedColor(mesh.material, color, opacity);
  for (Vec4& color : mesh.faceColors) color = storedColor(mesh.material, color, opacity);
  mesh.material = {.shading = Shading::Stored, .alphaMode = AlphaMode::Blend, .twoSided = true};
}

bool hasMoreThanColor(const Material& material) {
  return material.metallicRoughnessTexture || material.normalTexture || material.occlusionTexture ||
         material.emissiveTexture || material.emissive != Vec3(0) || material.metallic != 0;
}

}  // namespace

Vec3d recenter(std::span<Instance> instances) {
  if (instances.empty() || !std::ranges::all_of(instances, isPlacedFarOut)) return Vec3d(0);
  const Vec3d origin(instances.front().worldFromModel[3]);
  for (Instance& instance : instances) instance.worldFromModel[3] -= Vec4d(origin, 0);
  return origin;
}

Vec4 storedColor(const Material& material, const Vec4& tint, float opacity) {
  Vec4 color = material.baseColor * tint;
  if (material.shading != Shading::Stored) color = encodedColor(color);
  if (material.alphaMode == AlphaMode::Opaque) color.a = 1;
  if (material.alphaMode == AlphaMode::Mask) color.a = color.a >= material.alphaCutoff ? 1 : 0;
  color.a *= opacity;
  return color;
}

Mesh withPlainMaterial(Mesh mesh, float opacity) {
  moveFaceColorsToVertices(mesh);
  Material& material = mesh.material;
  if (material.shading == Shading::Stored) {
    material.shading = Shading::Unlit;
    material.baseColor = linearColor(material.baseColor);
    for (Vec4& color : mesh.colors) color = linearColor(color);
  }
  // Other modes make each alpha 0 or 1. Blending must not bring back the values that they ignored.
  if (material.alphaMode == AlphaMode::Opaque || (material.alphaMode == AlphaMode::Mask && opacity != 1)) {
    for (Vec4& color : mesh.colors) color.a = storedColor(material, color).a;
    material.baseColor.a = mesh.colors.empty() ? storedColor(material, Vec4(1)).a : 1;
  }
  if (opacity != 1) material.alphaMode = AlphaMode::Blend;
  material.baseColor.a *= opacity;
  return mesh;
}

const Mesh* asShMesh(const Model& model) {
  const auto* mesh = std::get_if<Mesh>(&model);
  return mesh != nullptr && mesh->shTexture ? mesh : nullptr;
}

SharedModel bakedGaussians(std::span<const Instance> instances, std::vector<std::string>& lost) {
  const std::vector<Instance> chosen = instancesOf<Gaussians>(instances, lost);
  if (chosen.empty()) return nullptr;
  if (chosen.size() == 1 && chosen[0].worldFromModel == Mat4d(1) && chosen[0].opacity == 1) return chosen[0].model;
  std::vector<Gaussians> parts = placedAndFaded<Gaussians>(chosen);
  if (std::ranges::any_of(parts, [&](const Gaussians& part) { return part.antialiased != parts[0].antialiased; })) {
    lost.emplace_back("anti-aliased and classic splats are mixed; all now have the mode of most of them");
  }
  return share(merged(std::move(parts)));
}

SharedModel bakedTriangleSplats(std::span<const Instance> instances, std::vector<std::string>& lost) {
  return bakedLike(TriangleSplats(), instances, lost);
}

SharedModel bakedMesh(std::span<const Instance> instances, std::vector<std::string>& lost) {
  std::vector<Mesh> parts;
  bool simplified = false;
  for (const Instance& instance : instancesOf<Mesh>(instances, lost)) {
    parts.push_back(transformed(std::get<Mesh>(*instance.model), instance.worldFromModel));
    simplified = simplified || hasMoreThanColor(parts.back().material);
    bakeColors(parts.back(), instance.opacity);
  }
  if (simplified) lost.emplace_back("materials are left out; only base colours and their textures are kept");
  return mergedWithNormals(std::move(parts), "meshes", lost);
}

SharedModel bakedPoints(std::span<const Instance> instances, std::vector<std::string>& lost) {
  return mergedWithNormals(placedAndFaded<PointCloud>(instancesOf<PointCloud>(instances, lost)), "points", lost);
}

SharedModel bakedLike(const Model& sample, std::span<const Instance> instances, std::vector<std::string>& lost) {
  const auto bake = [&]<class Kind>(const Kind& /*kind*/) -> SharedModel {
    if constexpr (std::is_same_v<Kind, Gaussians>) {
      return bakedGaussians(instances, lost);
    } else if constexpr (std::is_same_v<Kind, Mesh>) {
      return bakedMesh(instances, lost);
    } else if constexpr (std::is_same_v<Kind, PointCloud>) {
      return bakedPoints(instances, lost);
    } else if constexpr (std::is_same_v<Kind, Anchors>) {
      return nullptr;
    } else {
      const std::vector<Instance> chosen = instancesOf<Kind>(instances, lost);
      return chosen.empty() ? nullptr : share(merged(placedAndFaded<Kind>(chosen)));
    }
  };
  return std::visit(bake, sample);
}

void reportOtherKinds(std::span<const Instance> instances, const Model& kept, std::string_view holder,
                      std::vector<std::string>& lost) {
  std::map<size_t, const char*> others;  // in the order of Model's alternatives
  for (const Instance& instance : instances) others[instance.model->index()] = kindNames(*instance.model).models;
  others.erase(kept.index());
  for (const auto& [kind, name] : others) lost.push_back(fmt::format("{} are left out: {} holds none", name, holder));
}

}  // namespace terrazzo
