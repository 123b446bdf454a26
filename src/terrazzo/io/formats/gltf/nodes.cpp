#include "terrazzo/io/formats/gltf/nodes.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/gltf/accessor.h"

namespace terrazzo::gltf {
namespace {

constexpr Vec4d kNoRotation(0, 0, 0, 1);

Quatd rotationFrom(const Vec4d& xyzw) { return glm::normalize(Quatd(xyzw.w, xyzw.x, xyzw.y, xyzw.z)); }

Rig::Node readNode(const JsonField& source) {
  Rig::Node node{.translation = numbersOr(source, "translation", Vec3d(0)),
                 .rotation = rotationFrom(numbersOr(source, "rotation", kNoRotation)),
                 .scale = numbersOr(source, "scale", Vec3d(1))};
  if (source.find("matrix")) node.matrix = numbersOr(source, "matrix", Mat4d(1));
  const auto visible = orEmpty(extension(source, "KHR_node_visibility")).find("visible");
  node.visible = !visible || visible->boolean();
  return node;
}

std::vector<size_t> nodeList(const Document& document, const JsonField& owner, std::string_view key) {
  std::vector<size_t> nodes;
  for (const JsonField& node : itemsOf(owner, key)) nodes.push_back(document.index("nodes", node));
  return nodes;
}

}  // namespace

Hierarchy::Hierarchy(const Document& document) : document_(document) {
  const std::vector<JsonField>& nodes = document.all("nodes");
  std::vector<bool> isChild(nodes.size());
  for (const JsonField& node : nodes) {
    for (const size_t child : children_.emplace_back(nodeList(document, node, "children"))) {
      if (isChild[child]) nodes[child].fail("has two parents, or is in a cycle");
      isChild[child] = true;
    }
  }
  for (size_t node = 0; node < nodes.size(); ++node) {
    if (!isChild[node]) roots_.push_back(node);
  }
  if (depthFirst(roots_).size() != nodes.size()) throw Error("the nodes form a cycle");
}

Rig Hierarchy::rig() const {
  Rig rig{.parentsFirst = depthFirst(roots_)};
  for (const JsonField& node : document_.all("nodes")) rig.nodes.push_back(readNode(node));
  for (size_t node = 0; node < children_.size(); ++node) {
    for (const size_t child : children_[node]) rig.nodes[child].parent = node;
  }
  return rig;
}

std::vector<size_t> Hierarchy::sceneNodes() const {
  if (document_.all("scenes").empty()) return depthFirst(roots_);
  const auto chosen = document_.root().find("scene");
  const JsonField& scene = chosen ? document_.item("scenes", *chosen) : document_.all("scenes").front();
  return depthFirst(nodeList(document_, scene, "nodes"));
}

// Each node once, after its parent. There is no recursion, since a chain may be of any length.
std::vector<size_t> Hierarchy::depthFirst(const std::vector<size_t>& roots) const {
  std::vector<size_t> order;
  std::vector<bool> seen(children_.size());
  for (std::vector<size_t> waiting(roots.rbegin(), roots.rend()); !waiting.empty();) {
    const size_t node = waiting.back();
    waiting.pop_back();
    if (seen[node]) continue;
    seen[node] = true;
    order.push_back(node);
    waiting.insert(waiting.end(), children_[node].rbegin(), children_[node].rend());
  }
  return order;
}

std::vector<Mat4d> meshCopies(const Document& document, const JsonField& node, size_t most) {
  const JsonField attributes = orEmpty(orEmpty(extension(node, "EXT_mesh_gpu_instancing")).find("attributes"));
  std::optional<size_t> count;
  const auto open = [&](std::string_view name, int components) -> std::optional<Accessor> {
    const auto reference = attributes.find(name);
    if (!reference) return std::nullopt;
    Accessor accessor(document, *reference, components, components);
    if (count && count != accessor.size()) attributes.fail("differ in length");
    count = accessor.size();
    if (count > most) reference->fail(fmt::format("places more than {} copies", most));
    return accessor;
  };
  const auto translations = open("TRANSLATION", 3);
  const auto rotations = open("ROTATION", 4);
  const auto scales = open("SCALE", 3);
  std::vector<Mat4d> copies(count.value_or(1));
  for (size_t i = 0; i < copies.size(); ++i) {
    copies[i] =
        composeTransform(translations ? translations->at(i) : Vec4d(0),
                         rotationFrom(rotations ? rotations->at(i) : kNoRotation), scales ? scales->at(i) : Vec4d(1));
  }
  return copies;
}

}  // namespace terrazzo::gltf
