#pragma once

#include "terrazzo/core/maths.h"
#include "terrazzo/io/formats/gltf/document.h"
#include "terrazzo/model/rig/rig.h"

namespace terrazzo::gltf {

// The trees that a file's nodes form.
class Hierarchy {
 public:
  // Throws Error if they are not trees. `document` must outlive the object.
  explicit Hierarchy(const Document& document);

  // Returns a rig of every node, in a scene or not, with no meshes attached yet. Throws Error.
  Rig rig() const;

  // The nodes of the default scene, depth first; all nodes if the file has no scene. Throws Error.
  std::vector<size_t> sceneNodes() const;

 private:
  std::vector<size_t> depthFirst(const std::vector<size_t>& roots) const;

  const Document& document_;
  std::vector<std::vector<size_t>> children_;
  std::vector<size_t> roots_;
};

// Returns nodeFromModel for each instance of a node's mesh. Without EXT_mesh_gpu_instancing that is one identity.
// Throws Error if there are more than `most`.
std::vector<Mat4d> meshCopies(const Document& document, const JsonField& node, size_t most);

}  // namespace terrazzo::gltf
