// What a pickle holds of each of the library's values. packing.h has the rules.
#pragma once

#include "packing.h"
#include "terrazzo/core/camera.h"
#include "terrazzo/deform/binding.h"
#include "terrazzo/model/primitives.h"
#include "terrazzo/model/sh_texture/sh_texture.h"
#include "terrazzo/model/track.h"
#include "terrazzo/scene/scene_light.h"

namespace terrazzo::python {

template <>
struct Stored<Camera> {
  static void fieldsOf(Camera& camera, auto& field) {
    field("width", camera.width);
    field("height", camera.height);
    field("focal", camera.focal);
    field("principal", camera.principal);
    field("position", camera.position);
    field("world_from_camera", camera.worldFromCamera);
    field("near", camera.nearPlane);
    field("projection", camera.lens.projection);
    field("radial", camera.lens.radial);
    field("divisor", camera.lens.divisor);
    field("tangential", camera.lens.tangential);
    field("prism", camera.lens.prism);
    field("field_of_view", camera.lens.fieldOfView);
  }
};

template <class Value>
struct Stored<Image<Value>> {
  static void fieldsOf(Image<Value>& image, auto& field) {
    field("width", image.width);
    field("height", image.height);
    field("channels", image.channels);
    field("values", image.values);
    if (image.values.size() != static_cast<size_t>(image.width) * image.height * image.channels)
      throw Error("an image has the wrong length");
  }
};

template <class Value>
struct Stored<Track<Value>> {
  static void fieldsOf(Track<Value>& track, auto& field) {
    field("times", track.times);
    field("values", track.values);
    field("interpolation", track.interpolation);
    field("repeat", track.repeat);
    field("tangents", track.tangents);
  }
};

template <>
struct Stored<Shadow> {
  static void fieldsOf(Shadow& shadow, auto& field) {
    field("strength", shadow.strength);
    field("size", shadow.size);
    field("center", shadow.center);
    field("radius", shadow.radius);
    field("reach", shadow.reach);
    field("softness", shadow.softness);
  }
};

template <>
struct Stored<SceneLight> {
  static void fieldsOf(SceneLight& light, auto& field) {
    field("type", light.type);
    field("color", light.color);
    field("intensity", light.intensity);
    field("direction", light.direction);
    field("position", light.position);
    field("range", light.range);
    field("inner_angle", light.innerDegrees);
    field("outer_angle", light.outerDegrees);
    field("shadow", light.shadow);
    field("file", light.file);
    field("panorama", light.panorama);
    field("rotation", light.rotation);
    field("has_position", light.hasPosition);
  }
};

template <StoredInRows Kind>
struct Stored<Kind> {
  static void fieldsOf(Kind& model, auto& field) {
    forEachArray(model, [&](const auto& rows) { field(rows.name, rows.in(model)); });
    if constexpr (Splats<Kind>) field("sh_degree", model.shDegree);
    if constexpr (requires { model.antialiased; }) field("antialiased", model.antialiased);
    if constexpr (std::is_same_v<Kind, Anchors>) {
      field("splats_each", model.splatsEach);
      field("farthest", model.farthest);
      field("margin", model.margin);
      field("weights", model.weights);
    }
  }
};

template <>
struct Stored<Texture> {
  static void fieldsOf(Texture& texture, auto& field) {
    field("image", texture.image);
    field("wrap_u", texture.wrapU);
    field("wrap_v", texture.wrapV);
    field("nearest", texture.nearest);
    field("uv_set", texture.uvSet);
    field("image_from_uv", texture.imageFromUv);
    field("mipmapped", texture.mipmapped);
  }
};

template <>
struct Stored<Refraction> {
  static void fieldsOf(Refraction& refraction, auto& field) {
    field("thickness", refraction.thickness);
    field("index", refraction.index);
    field("transmission", refraction.transmission);
  }
};

template <>
struct Stored<Material> {
  static void fieldsOf(Material& material, auto& field) {
    field("name", material.name);
    field("shading", material.shading);
    field("alpha_mode", material.alphaMode);
    field("alpha_cutoff", material.alphaCutoff);
    field("two_sided", material.twoSided);
    field("edges_only", material.edgesOnly);
    field("base_color", material.baseColor);
    field("metallic", material.metallic);
    field("roughness", material.roughness);
    field("emissive", material.emissive);
    field("normal_scale", material.normalScale);
    field("occlusion_strength", material.occlusionStrength);
    field("base_color_texture", material.baseColorTexture);
    field("metallic_roughness_texture", material.metallicRoughnessTexture);
    field("normal_texture", material.normalTexture);
    field("occlusion_texture", material.occlusionTexture);
    field("emissive_texture", material.emissiveTexture);
    field("refraction", material.refraction);
  }
};

struct ShTextureForm {
  std::vector<Vec3> positions;
  std::vector<Triangle> triangles;
  std::vector<TexelGrid> grids;
  int degree = 0;
  bool ewa = true;
  std::vector<uint16_t> halves;
};

template <>
struct Stored<ShTextureForm> {
  static void fieldsOf(ShTextureForm& texture, auto& field) {
    field("positions", texture.positions);
    field("triangles", texture.triangles);
    field("grids", texture.grids);
    field("degree", texture.degree);
    field("ewa", texture.ewa);
    field("halves", texture.halves);
  }
};

template <>
struct Stored<ShTexture> {
  using Form = ShTextureForm;

  static Form formOf(const ShTexture& texture) {
    const TexelLayout& layout = *texture.layout;
    const uint16_t* first = texture.halves.data();
    return {layout.positions(), layout.triangles(), layout.grids(),
            texture.degree,     texture.ewa,        {first, first + layout.texelCount() * texture.halvesPerTexel()}};
  }

  static ShTexture valueOf(const Form& form) {
    auto layout = std::make_shared<const TexelLayout>(form.positions, form.triangles, form.grids);
    if (form.halves.size() != layout->texelCount() * 3 * shCoefficientCount(form.degree))
      throw Error("an SH texture has the wrong length");
    ShTexture texture = ShTexture::blank(std::move(layout), form.degree);
    texture.ewa = form.ewa;
    std::copy_n(form.halves.data(), form.halves.size(), texture.halves.data());
    return texture;
  }
};

template <>
struct Stored<Mesh> {
  static void fieldsOf(Mesh& mesh, auto& field) {
    field("positions", mesh.positions);
    field("triangles", mesh.triangles);
    field("normals", mesh.normals);
    field("uvs", mesh.uvs[0]);
    field("second_uvs", mesh.uvs[1]);
    field("colors", mesh.colors);
    field("face_colors", mesh.faceColors);
    field("material", mesh.material);
    field("sh_texture", mesh.shTexture);
    field("sh_mirrored", mesh.shMirrored);
  }
};

struct BindingForm {
  SharedModel model;
  std::vector<Vec3> positions;
  std::vector<Triangle> faces;
  std::vector<SurfacePoint> points;
};

template <>
struct Stored<BindingForm> {
  static void fieldsOf(BindingForm& binding, auto& field) {
    field("model", binding.model);
    field("positions", binding.positions);
    field("faces", binding.faces);
    field("points", binding.points);
  }
};

// Returns a model that has been unpacked, or throws Error.
inline const SharedModel& wholeModel(const SharedModel& model) {
  if (!model) throw Error("a model is missing");
  validate(*model);
  return model;
}

template <>
struct Stored<Binding> {
  using Form = BindingForm;

  static Form formOf(const Binding& binding) {
    return {binding.model(), binding.proxy().positions(), binding.proxy().faces(), binding.points()};
  }

  static Binding valueOf(const Form& form) {
    return {wholeModel(form.model), std::make_shared<const Proxy>(form.positions, form.faces), form.points};
  }
};

}  // namespace terrazzo::python
