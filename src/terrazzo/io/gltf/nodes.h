#pragma once

#include "terrazzo/core/maths.h"
#include "terrazzo/io/gltf/document.h"

namespace terrazzo::gltf {

// assetFromNode for every node at rest, in a scene or not. Throws Error unless the nodes form trees.
std::vector<Mat4d> restPose(const tinygltf::Model& model);

// The nodes of the default scene, depth first; all nodes if the file has no scene.
std::vector<int> sceneNodes(const tinygltf::Model& model);

}  // namespace terrazzo::gltf
