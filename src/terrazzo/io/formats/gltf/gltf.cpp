#include "terrazzo/io/formats/gltf/gltf.h"

#include <fmt/format.h>

#include <array>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/gltf/animation.h"
#include "terrazzo/io/formats/gltf/materials.h"
#include "terrazzo/io/formats/gltf/nodes.h"
#include "terrazzo/io/formats/gltf/primitive.h"
#include "terrazzo/io/formats/gltf/splats.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/model/edit/undrawable.h"

namespace terrazzo {
namespace gltf {
namespace {

// Nodes times primitives: a small file could otherwise ask for billions.
constexpr size_t kMaxParts = 1'000'000;

constexpr auto kSupportedExtensions = std::to_array<std::string_view>({
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_gaussian_splatting",
    "KHR_gaussian_splatting_compression_spz",
    "KHR_gaussian_splatting_compression_spz_2",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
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

std::vector<std::string> unreadParts(const Document& document) {
  std::vector<std::string> names;
  if (!document.all("cameras").empty()) names.emplace_back("glTF cameras");
  for (const JsonField& used : document.all("extensionsUsed")) {
    const std::string& name = used.string();
    if (std::ranges::count(kSupportedExtensions, name) == 0) names.push_back("glTF extension " + excerpt(name));
  }
  return names;
}

PointCloud pointsOf(Mesh vertices, const Material& material) {
  PointCloud cloud{std::move(vertices.positions), std::move(vertices.colors), std::move(vertices.normals)};
  if (material.baseColor != Vec4(1)) cloud.colors.resize(cloud.size(), Vec4(1));
  for (Vec4& color : cloud.colors) color = storedColor(material, color);
  return cloud;
}

class AssetBuilder {
 public:
  explicit AssetBuilder(const Document& document) : document_(document) {}

  Asset build() && {
    checkRequiredExtensions(document_, asset_.warnings);
    asset_.unread = unreadParts(document_);
    const Hierarchy hierarchy(document_);
    const std::vector<JsonField>& nodes = document_.all("nodes");
    rig_ = hierarchy.rig();
    readClips(document_, rig_, asset_);
    if (nodes.empty()) rig_ = {.nodes = {Rig::Node{}}, .parentsFirst = {0}, .clips = std::move(rig_.clips)};
    const RigPose rest(rig_);
    for (const size_t node : hierarchy.sceneNodes()) {
      if (const auto mesh = nodes[node].find("mesh")) attach(node, nodes[node], document_.item("meshes", *mesh), rest);
    }
    if (nodes.empty()) {  // a library of meshes
      for (const JsonField& mesh : document_.all("meshes")) attach(0, emptyObject(), mesh, rest);
    }
    asset_.parts = rest.parts();
    if (!asset_.clips.empty()) asset_.rig = std::make_shared<const Rig>(std::move(rig_));

    images_.readAll(asset_.warnings, document_.bytesRead());
    for (const auto& made : models_) removeUnusableTextures(std::get<Mesh>(*made), asset_.warnings);
    std::set<std::string> seen;  // each primitive may have given the same warning
    std::erase_if(asset_.warnings, [&](const std::string& warning) { return !seen.insert(warning).second; });
    return std::move(asset_);
  }

 private:
  void attach(size_t index, const JsonField& node, const JsonField& mesh, const RigPose& rest) {
    Rig::Attachment attachment{.name = std::string(stringOr(node, "name", stringOr(mesh, "name", ""))),
                               .node = index,
                               .morphWeights = morphWeightsAtRest(node, mesh)};
    if (const auto reference = node.find("skin")) {
      const JsonField& source = document_.item("skins", *reference);
      auto& skin = skins_[&source];
      if (!skin) skin = std::make_shared<const Rig::Skin>(readSkin(document_, source));
      attachment.skin = skin;
    }
    const auto [shapes, isNew] =
        shapes_.try_emplace({&mesh, attachment.morphWeights, attachment.skin ? &node : nullptr});
    if (isNew) {
      const std::vector<Mat4d> modelFromBind = rest.modelFromBind(attachment);
      document_.chargeElements(modelFromBind.size());
      for (const JsonField& primitive : mesh["primitives"].items()) {
        Rig::Shape shape = readShape(primitive, attachment.morphWeights, modelFromBind);
        if (shape.atRest) shapes->second.push_back(std::move(shape));
      }
    }
    if (shapes->second.empty()) return;
    attachment.shapes = shapes->second;
    attachment.nodeFromCopies = meshCopies(document_, node, kMaxParts);
    partCount_ += attachment.shapes.size() * std::max<size_t>(attachment.nodeFromCopies.size(), 1);
    if (partCount_ > kMaxParts) throw Error(fmt::format("the scene has more than {} parts", kMaxParts));
    rig_.attachments.push_back(std::move(attachment));
  }

  // The shape has no model if there is nothing to draw.
  Rig::Shape readShape(const JsonField& primitive, std::span<const double> morphWeights,
                       std::span<const Mat4d> modelFromBind) {
    if (auto splats = readSplats(document_, primitive, asset_.warnings)) {
      if (!morphWeights.empty() || !modelFromBind.empty()) {
        asset_.warnings.emplace_back("skins and morph targets do not move splats");
      }
      return {drawable(std::move(*splats))};
    }
    Primitive read = readPrimitive(document_, primitive, {morphWeights, modelFromBind.size()}, asset_.dropped);
    if (read.mesh.positions.empty()) return {};
    Model model = withMaterial(std::move(read.mesh), primitive);
    if (read.targets.empty() && read.influences.empty()) return {drawable(std::move(model))};
    // Morph targets and joint weights index the vertices, so none may be removed. A mesh keeps them all, but a point
    // cloud would not.
    const auto deformable = std::make_shared<const Deformable>(
        Deformable{std::holds_alternative<Mesh>(model) ? drawable(std::move(model)) : share(std::move(model)),
                   std::move(read.targets), std::move(read.influences)});
    return {drawable(deformed(*deformable, morphWeights, modelFromBind)), deformable};
  }

  Model withMaterial(Mesh mesh, const JsonField& primitive) {
    if (mesh.triangles.empty()) {
      TextureImages unread(document_.file().context());
      return pointsOf(std::move(mesh), readMaterial(document_, primitive, unread));
    }
    mesh.material = readMaterial(document_, primitive, images_);
    return mesh;
  }

  SharedModel drawable(Model model) {
    const auto drop = [&](auto& kind) {
      if constexpr (requires { dropUndrawable(kind, asset_.dropped); }) dropUndrawable(kind, asset_.dropped);
    };
    std::visit(drop, model);
    auto made = std::make_shared<Model>(std::move(model));
    if (std::holds_alternative<Mesh>(*made)) models_.push_back(made);
    return made;
  }

  // Nodes share models if they agree in mesh and morph weights, and have no skin.
  using ShapeKey = std::tuple<const JsonField*, std::vector<double>, const JsonField*>;

  const Document& document_;
  Rig rig_;
  size_t partCount_ = 0;
  std::map<const JsonField*, std::shared_ptr<const Rig::Skin>> skins_;
  std::map<ShapeKey, std::vector<Rig::Shape>> shapes_;
  std::vector<std::shared_ptr<Model>> models_;  // still to be changed once the images are read
  TextureImages images_{document_.file().context()};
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
