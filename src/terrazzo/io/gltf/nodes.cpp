#include "terrazzo/io/gltf/nodes.h"

#include <fmt/core.h>

#include <algorithm>
#include <glm/gtc/type_ptr.hpp>

#include "terrazzo/core/error.h"

namespace terrazzo::gltf {
namespace {

template <class Value>
Value propertyOr(const std::vector<double>& numbers, Value value, std::string_view name) {
  constexpr size_t kCount = sizeof(Value) / sizeof(double);
  if (!numbers.empty() && numbers.size() != kCount) {
    throw Error(fmt::format("a node's {} has {} numbers where {} are needed", name, numbers.size(), kCount));
  }
  std::ranges::copy(numbers, glm::value_ptr(value));
  return value;
}

Mat4d parentFromNode(const tinygltf::Node& node) {
  if (!node.matrix.empty()) return propertyOr(node.matrix, Mat4d(1), "matrix");
  const Vec4d rotation = propertyOr(node.rotation, Vec4d(0, 0, 0, 1), "rotation");
  return composeTransform(propertyOr(node.translation, Vec3d(0), "translation"),
                          glm::normalize(Quatd(rotation.w, rotation.x, rotation.y, rotation.z)),
                          propertyOr(node.scale, Vec3d(1), "scale"));
}

std::vector<int> rootNodes(const tinygltf::Model& model) {
  std::vector<bool> isChild(model.nodes.size());
  for (const tinygltf::Node& node : model.nodes) {
    for (const int child : node.children) {
      checkIndex(child, isChild.size(), "node");
      if (isChild[child]) throw Error(fmt::format("node {} has two parents, or is in a cycle", child));
      isChild[child] = true;
    }
  }
  std::vector<int> roots;
  for (size_t node = 0; node < isChild.size(); ++node) {
    if (!isChild[node]) roots.push_back(static_cast<int>(node));
  }
  return roots;
}

// Each node once, after its parent. There is no recursion, since a chain may be of any length.
std::vector<int> depthFirst(const tinygltf::Model& model, const std::vector<int>& roots) {
  std::vector<int> order;
  std::vector<bool> seen(model.nodes.size());
  for (std::vector<int> waiting(roots.rbegin(), roots.rend()); !waiting.empty();) {
    const int node = waiting.back();
    waiting.pop_back();
    const std::vector<int>& children = item(model.nodes, node, "node").children;
    if (seen[node]) continue;
    seen[node] = true;
    order.push_back(node);
    waiting.insert(waiting.end(), children.rbegin(), children.rend());
  }
  return order;
}

}  // namespace

std::vector<Mat4d> restPose(const tinygltf::Model& model) {
  const std::vector<int> order = depthFirst(model, rootNodes(model));
  if (order.size() != model.nodes.size()) throw Error("the nodes form a cycle");
  std::vector<Mat4d> assetFromNode(order.size(), Mat4d(1));
  for (const int node : order) {
    assetFromNode[node] *= parentFromNode(model.nodes[node]);  // until now it held the parent's
    for (const int child : model.nodes[node].children) assetFromNode[child] = assetFromNode[node];
  }
  return assetFromNode;
}

std::vector<int> sceneNodes(const tinygltf::Model& model) {
  if (model.scenes.empty()) return depthFirst(model, rootNodes(model));
  return depthFirst(model, item(model.scenes, std::max(model.defaultScene, 0), "scene").nodes);
}

}  // namespace terrazzo::gltf
