#include "terrazzo/io/gltf.h"

#include <fmt/core.h>

#include <array>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/gltf/accessor.h"
#include "terrazzo/io/gltf/materials.h"
#include "terrazzo/io/gltf/nodes.h"
#include "terrazzo/io/gltf/primitive.h"
#include "terrazzo/io/gltf/splats.h"
#include "terrazzo/io/text.h"
#include "terrazzo/model/bake.h"
#include "terrazzo/model/undrawable.h"

namespace terrazzo {
namespace gltf {
namespace {

// Nodes times primitives: a small file could otherwise ask for billions.
constexpr size_t kMaxParts = 1'000'000;

constexpr auto kSupportedExtensions = std::to_array<std::string_view>({
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_gaussian_splatting",
    "KHR_gaussian_splatting_compression_spz",
    "KHR_gaussian_splatting_compression_spz_2",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_texture_transform",
});

// Without an extension for materials, textures or lights the shape is still right, so that is only a warning.
void checkRequiredExtensions(const Document& document, std::vector<std::string>& warnings) {
  for (const JsonField& required : document.all("extensionsRequired")) {
    const std::string& name = required.string();
    if (std::ranges::count(kSupportedExtensions, name) != 0) continue;
    const auto has = [&](std::string_view word) { return name.find(word) != std::string::npos; };
    if (!has("_materials_") && !has("_texture_") && !has("_lights_")) {
      throw Error(fmt::format("needs the glTF extension {}, which is not supported", excerpt(name)));
    }
    warnings.push_back(fmt::format("the glTF extension {} is ignored, so it may look different", excerpt(name)));
  }
}

std::vector<Mat4d> jointMatrices(const Document& document, const JsonField& skin, const Hierarchy& hierarchy,
                                 const Mat4d& modelFromAsset) {
  std::vector<Mat4d> matrices;
  for (const JsonField& joint : skin["joints"].items()) {
    matrices.push_back(modelFromAsset * hierarchy.assetFromNode(document.index("nodes", joint)));
  }
  const auto reference = skin.find("inverseBindMatrices");
  if (!reference) return matrices;
  const Accessor inverseBinds(document, *reference, 16, 16);
  if (inverseBinds.size() < matrices.size()) reference->fail("are fewer than the joints");
  for (size_t joint = 0; joint < matrices.size(); ++joint) {
    Mat4d jointFromBind;
    for (int column = 0; column < 4; ++column) jointFromBind[column] = inverseBinds.at(joint, Vec4d(0), 4 * column);
    matrices[joint] *= jointFromBind;
  }
  return matrices;
}

std::vector<double> morphWeights(const JsonField& node, const JsonField& mesh) {
  std::vector<double> weights;
  for (const JsonField& weight : itemsOf(node.find("weights") ? node : mesh, "weights"))
    weights.push_back(weight.number());
  return weights;
}

PointCloud pointsOf(Mesh vertices, const Material& material) {
  PointCloud cloud{std::move(vertices.positions), std::move(vertices.colors), std::move(vertices.normals)};
  if (material.baseColor != Vec4(1)) cloud.colors.resize(cloud.size(), Vec4(1));
  for (Vec4& color : cloud.colors) color = storedColor(material, color);
  return cloud;
}

class AssetBuilder {
 public:
  explicit AssetBuilder(const Document& document) : document_(document), hierarchy_(document) {}

  Asset build() && {
    checkRequiredExtensions(document_, asset_.warnings);
    const std::vector<JsonField>& nodes = document_.all("nodes");
    for (const size_t node : hierarchy_.sceneNodes()) {
      if (const auto mesh = nodes[node].find("mesh")) {
        addParts(nodes[node], document_.item("meshes", *mesh), hierarchy_.assetFromNode(node));
      }
    }
    if (nodes.empty()) {  // a library of meshes
      for (const JsonField& mesh : document_.all("meshes")) addParts(emptyObject(), mesh, Mat4d(1));
    }

    images_.readAll(asset_.warnings);
    for (const auto& made : models_) removeUnusableTextures(std::get<Mesh>(*made), asset_.warnings);
    std::set<std::string> seen;  // each primitive may have given the same warning
    std::erase_if(asset_.warnings, [&](const std::string& warning) { return !seen.insert(warning).second; });
    return std::move(asset_);
  }

 private:
  void addParts(const JsonField& node, const JsonField& mesh, Mat4d assetFromNode) {
    Pose pose{.morphWeights = morphWeights(node, mesh)};
    const auto skin = node.find("skin");
    if (skin) {
      // Only the joints place a skinned mesh. It is kept in its node's frame, if that is one, where floats suffice.
      if (glm::determinant(assetFromNode) == 0) assetFromNode = Mat4d(1);
      pose.modelFromBind =
          jointMatrices(document_, document_.item("skins", *skin), hierarchy_, glm::inverse(assetFromNode));
    }
    const auto [shape, isNew] = shapes_.try_emplace({&mesh, pose.morphWeights, skin ? &node : nullptr});
    if (isNew) shape->second = readMesh(mesh, pose);
    if (shape->second.empty()) return;
    const std::string name(stringOr(node, "name", stringOr(mesh, "name", "")));
    for (const Mat4d& nodeFromModel : meshCopies(document_, node, kMaxParts)) {
      for (const SharedModel& model : shape->second)
        asset_.parts.push_back({name, model, assetFromNode * nodeFromModel});
      if (asset_.parts.size() > kMaxParts) throw Error(fmt::format("the scene has more than {} parts", kMaxParts));
    }
  }

  std::vector<SharedModel> readMesh(const JsonField& source, const Pose& pose) {
    std::vector<SharedModel> primitives;
    for (const JsonField& primitive : source["primitives"].items()) {
      if (SharedModel model = readModel(primitive, pose)) primitives.push_back(std::move(model));
    }
    return primitives;
  }

  // Null if there is nothing to draw.
  SharedModel readModel(const JsonField& primitive, const Pose& pose) {
    if (auto splats = readSplats(document_, primitive, asset_.warnings)) return drawable(std::move(*splats));
    Mesh mesh = readPrimitive(document_, primitive, pose, asset_.dropped);
    if (mesh.positions.empty()) return nullptr;
    if (mesh.triangles.empty()) {
      TextureImages unread;
      return drawable(pointsOf(std::move(mesh), readMaterial(document_, primitive, unread)));
    }
    mesh.material = readMaterial(document_, primitive, images_);
    return models_.emplace_back(std::make_shared<Model>(std::move(mesh)));
  }

  template <class Kind>
  SharedModel drawable(Kind model) {
    dropUndrawable(model, asset_.dropped);
    return share(std::move(model));
  }

  // Nodes share models if they agree in mesh and morph weights, and have no skin.
  using ShapeKey = std::tuple<const JsonField*, std::vector<double>, const JsonField*>;

  const Document& document_;
  Hierarchy hierarchy_;
  std::map<ShapeKey, std::vector<SharedModel>> shapes_;
  std::vector<std::shared_ptr<Model>> models_;  // still to be changed once the images are read
  TextureImages images_;
  Asset asset_;
};

}  // namespace
}  // namespace gltf

bool looksLikeGltf(const InputFile& file) {
  if (gltf::isGlb(file.bytes())) return true;
  // Keys come in any order, so "asset" itself may be far from the start.
  const std::string text = openingText(file.bytes());
  const auto has = [&](std::string_view key) { return text.find(key) != std::string::npos; };
  return text.starts_with('{') && (has("\"componentType\"") || has("\"bufferViews\"") || has("\"primitives\"") ||
                                   (has("\"asset\"") && has("\"scenes\"")));
}

Asset readGltf(const InputFile& file) {
  const gltf::Document document(file);
  return gltf::AssetBuilder(document).build();
}

}  // namespace terrazzo
