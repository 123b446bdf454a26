#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/common/texture_files.h"
#include "terrazzo/io/formats/common/texture_images.h"
#include "terrazzo/io/formats/obj/mtl.h"
#include "terrazzo/io/formats/obj/obj.h"
#include "terrazzo/io/support/text_output.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo {
namespace obj {
namespace {

template <class Vector>
std::string numbers(const Vector& vector) {
  return fmt::to_string(fmt::join(&vector[0], &vector[0] + Vector::length(), " "));
}

// One word of plain ASCII, so that no name can add a statement.
std::string asWord(std::string name) {
  for (char& letter : name) {
    if (letter <= ' ' || letter > '~' || letter == '#' || letter == '\\') letter = '_';
  }
  return name.empty() ? "material" : name;
}

// An OBJ vertex has one pair of coordinates, which are those of this texture.
const Texture& leadingTexture(const Material& material) {
  if (material.baseColorTexture) return material.baseColorTexture;
  return material.emissiveTexture ? material.emissiveTexture : material.normalTexture;
}

class Writer {
 public:
  explicit Writer(OutputFile& file) : file_(file), textures_(file), text_(file) {}

  void addMesh(const Instance& instance) {
    if (library_.empty()) text_.print("mtllib {}\n", companionName(file_, ".mtl"));
    Mesh mesh = withPlainMaterial(transformed(std::get<Mesh>(*instance.model), Mat3d(instance.worldFromModel)),
                                  instance.opacity);
    std::vector<std::string> warnings;
    removeUnusableTextures(mesh, warnings);
    lost_.insert(warnings.begin(), warnings.end());
    const std::vector<Vec2> uvs = imageCoordinates(mesh, leadingTexture(mesh.material));
    // Which alpha of the texture counts is decided by the mode that it had before any fading.
    const AlphaMode mode = std::get<Mesh>(*instance.model).material.alphaMode;
    text_.print("o part{}\nusemtl {}\n", ++parts_,
                nameOf(mesh.material, mode, std::get<Mesh>(*instance.model).material.baseColor.a));
    for (Vec4& color : mesh.colors) color = encodedColor(color);
    addVertices(mesh, instance.worldFromModel[3]);
    for (const Vec2& uv : uvs) text_.print("vt {}\n", numbers(uv));
    for (const Triangle& triangle : mesh.triangles) {
      text_.print("f");
      for (int corner = 0; corner < 3; ++corner) {
        const size_t vertex = size_t{triangle[corner]} + 1;
        text_.print(" {}", positions_ + vertex);
        if (!uvs.empty()) text_.print("/{}", uvs_ + vertex);
        if (!mesh.normals.empty()) text_.print("{}/{}", uvs.empty() ? "/" : "", normals_ + vertex);
      }
      text_.print("\n");
    }
    positions_ += mesh.positions.size();
    uvs_ += uvs.size();
    normals_ += mesh.normals.size();
  }

  // Of a Mesh or a PointCloud. `origin` is added in doubles, so map coordinates keep their digits.
  template <class Kind>
  void addVertices(const Kind& model, const Vec3d& origin) {
    for (size_t i = 0; i < model.positions.size(); ++i) {
      text_.print("v {}",
                  origin == Vec3d(0) ? numbers(model.positions[i]) : numbers(Vec3d(model.positions[i]) + origin));
      if (!model.colors.empty()) {
        const Vec4& color = model.colors[i];
        text_.print(" {:.5g} {:.5g} {:.5g}", color.r, color.g, color.b);
        if (color.a < 1) lost_.insert("the alpha of vertices is left out");
      }
      text_.print("\n");
    }
    for (const Vec3& normal : model.normals) text_.print("vn {}\n", numbers(normal));
  }

  void finish(std::vector<std::string>& lost) {
    text_.flush();
    if (!library_.empty()) file_.writeBeside(companionName(file_, ".mtl"), asBytes(library_));
    lost.insert(lost.end(), lost_.begin(), lost_.end());
  }

 private:
  std::string nameOf(const Material& material, AlphaMode mode, float alpha) {
    const std::string definition = factorsOf(material) + mapsOf(material, mode, alpha);
    const auto [entry, isNew] = names_.try_emplace({material.name, definition});
    if (isNew) {
      entry->second = asWord(material.name);
      while (!taken_.insert(entry->second).second) entry->second += fmt::format(".{}", names_.size());
      library_ += fmt::format("newmtl {}\n{}\n", entry->second, definition);
    }
    return entry->second;
  }

  std::string factorsOf(const Material& material) {
    if (material.refraction) lost_.insert("glass no longer refracts");
    if (!material.twoSided) lost_.insert("one-sided surfaces become two-sided");
    const float glossiness = 1 - material.roughness;
    return fmt::format("{}Kd {}\nKe {}\nNs {}\nPr {}\nPm {}\nd {}\n",
                       material.shading == Shading::Lit ? "" : "illum 0\n",
                       numbers(material.baseColorTexture ? Vec3(1) : Vec3(material.baseColor)),
                       numbers(material.emissive), kMirrorShininess * glossiness * glossiness, material.roughness,
                       material.metallicRoughnessTexture ? 0 : material.metallic,
                       material.alphaMode == AlphaMode::Blend ? material.baseColor.a : 1);
  }

  std::string mapsOf(const Material& material, AlphaMode mode, float alpha) {
    if (material.metallicRoughnessTexture || material.occlusionTexture) {
      lost_.insert("textures of metalness, roughness and occlusion are left out");
    }
    std::string maps;
    const auto add = [&](std::string_view statement, const Texture& texture, const std::string& name) {
      const bool clamped = texture.wrapU == Wrap::Clamp && texture.wrapV == Wrap::Clamp;
      if (texture.nearest || (!clamped && (texture.wrapU != Wrap::Repeat || texture.wrapV != Wrap::Repeat))) {
        lost_.insert("textures now repeat plainly or are clamped, and are magnified smoothly");
      }
      maps += fmt::format("{}{} {}\n", statement, clamped ? " -clamp on" : "", name);
    };
    const auto isUsable = [&, &leading = leadingTexture(material)](const Texture& texture) {
      if (!texture) return false;
      if (texture.uvSet == leading.uvSet && texture.imageFromUv == leading.imageFromUv) return true;
      lost_.insert("textures with a second set of coordinates are left out");
      return false;
    };
    if (const Texture& texture = material.baseColorTexture) {
      Material unfaded = material;
      unfaded.alphaMode = mode;
      unfaded.baseColor.a = alpha;
      const TextureFiles::Written& image = textures_.addBaseColor(unfaded);
      add("map_Kd", texture, image.name);
      if (image.hasAlpha) add("map_d", texture, image.name);
    }
    if (const Texture& texture = material.emissiveTexture; isUsable(texture) && material.emissive != Vec3(0)) {
      add("map_Ke", texture, textures_.add(texture).name);
    }
    if (const Texture& texture = material.normalTexture; isUsable(texture)) {
      add(fmt::format("map_Bump -bm {}", material.normalScale), texture, textures_.add(texture).name);
    }
    return maps;
  }

  OutputFile& file_;
  TextureFiles textures_;
  TextOutput text_;
  std::string library_;
  std::map<std::pair<std::string, std::string>, std::string> names_;  // by a material's own name and its definition
  std::set<std::string> taken_;
  std::set<std::string> lost_;
  size_t parts_ = 0;
  size_t positions_ = 0;
  size_t uvs_ = 0;
  size_t normals_ = 0;
};

}  // namespace
}  // namespace obj

Losses writeObj(OutputFile& file, std::span<const Instance> instances, const SaveOptions& /*options*/) {
  obj::Writer writer(file);
  std::vector<std::string> lost;
  SharedModel kept;
  for (const Instance& instance : instances) {
    if (!std::holds_alternative<Mesh>(*instance.model)) continue;
    writer.addMesh(instance);
    kept = instance.model;
  }
  if (kept) {
    reportOtherKinds(instances, *kept, "an OBJ of meshes", lost);
  } else {
    std::vector<Instance> centered(instances.begin(), instances.end());
    const Vec3d origin = recenter(centered);
    const SharedModel points = bakedPoints(centered, lost);
    if (!points) throw Error("OBJ holds meshes or points, and there are only splats; write a .glb or a .ply");
    writer.addVertices(std::get<PointCloud>(*points), origin);
    reportOtherKinds(instances, *points, "an OBJ of points", lost);
  }
  writer.finish(lost);
  return {lost};
}

}  // namespace terrazzo
