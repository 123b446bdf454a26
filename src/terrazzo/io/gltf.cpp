#include "terrazzo/io/gltf.h"

#include <fmt/core.h>

#include "terrazzo/core/error.h"
#include "terrazzo/io/gltf/accessor.h"
#include "terrazzo/io/gltf/materials.h"
#include "terrazzo/io/gltf/nodes.h"
#include "terrazzo/io/gltf/primitive.h"
#include "terrazzo/io/text.h"

namespace terrazzo {
namespace gltf {
namespace {

// Nodes times primitives: a small file could otherwise ask for billions.
constexpr size_t kMaxParts = 1'000'000;

std::vector<Mat4d> jointMatrices(const Document& document, const tinygltf::Skin& skin,
                                 const std::vector<Mat4d>& assetFromNode, const Mat4d& modelFromAsset) {
  std::vector<Mat4d> matrices;
  matrices.reserve(skin.joints.size());
  for (const int joint : skin.joints) matrices.push_back(modelFromAsset * item(assetFromNode, joint, "node"));
  if (skin.inverseBindMatrices < 0) return matrices;
  const Accessor inverseBinds(document, skin.inverseBindMatrices, 16, 16);
  for (size_t joint = 0; joint < matrices.size(); ++joint) {
    checkIndex(static_cast<int64_t>(joint), inverseBinds.size(), "inverse bind matrix");
    Mat4d jointFromBind;
    for (int column = 0; column < 4; ++column) jointFromBind[column] = inverseBinds.at(joint, Vec4d(0), 4 * column);
    matrices[joint] *= jointFromBind;
  }
  return matrices;
}

class AssetBuilder {
 public:
  explicit AssetBuilder(const Document& document) : document_(document), assetFromNode_(restPose(document.model())) {}

  Asset build() && {
    const tinygltf::Model& model = document_.model();
    for (const int node : sceneNodes(model)) {
      if (model.nodes[node].mesh >= 0) addParts(model.nodes[node], assetFromNode_[node]);
    }
    if (model.nodes.empty()) {  // a library of meshes
      tinygltf::Node node;
      for (node.mesh = 0; node.mesh < std::ssize(model.meshes); ++node.mesh) addParts(node, Mat4d(1));
    }

    images_.readAll(asset_.warnings);
    for (const auto& made : models_) removeUnusableTextures(std::get<Mesh>(*made), asset_.warnings);
    return std::move(asset_);
  }

 private:
  void addParts(const tinygltf::Node& node, Mat4d assetFromModel) {
    const tinygltf::Mesh& mesh = item(document_.model().meshes, node.mesh, "mesh");
    Pose pose{.morphWeights = node.weights.empty() ? mesh.weights : node.weights};
    if (node.skin >= 0) {
      // Only the joints place a skinned mesh. It is kept in its node's frame, if that is one, where floats suffice.
      if (glm::determinant(assetFromModel) == 0) assetFromModel = Mat4d(1);
      const tinygltf::Skin& skin = item(document_.model().skins, node.skin, "skin");
      pose.modelFromBind = jointMatrices(document_, skin, assetFromNode_, glm::inverse(assetFromModel));
    }
    const auto [shape, isNew] = shapes_.try_emplace({node.mesh, pose.morphWeights, node.skin >= 0 ? &node : nullptr});
    if (isNew) shape->second = readMesh(mesh, pose);
    for (const SharedModel& model : shape->second) {
      asset_.parts.push_back({node.name.empty() ? mesh.name : node.name, model, assetFromModel});
    }
    if (asset_.parts.size() > kMaxParts) throw Error(fmt::format("the scene has more than {} parts", kMaxParts));
  }

  std::vector<SharedModel> readMesh(const tinygltf::Mesh& source, const Pose& pose) {
    std::vector<SharedModel> primitives;
    for (const tinygltf::Primitive& primitive : source.primitives) {
      Mesh mesh = readPrimitive(document_, primitive, pose, asset_.dropped);
      if (mesh.triangles.empty()) continue;
      mesh.material = readMaterial(document_, primitive.material, images_);
      primitives.push_back(models_.emplace_back(std::make_shared<Model>(std::move(mesh))));
    }
    return primitives;
  }

  // Nodes share models if they agree in mesh and morph weights, and have no skin.
  using ShapeKey = std::tuple<int, std::vector<double>, const tinygltf::Node*>;

  const Document& document_;
  std::vector<Mat4d> assetFromNode_;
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
