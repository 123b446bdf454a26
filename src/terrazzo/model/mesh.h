// An indexed triangle mesh as plain arrays.
#pragma once

#include <array>
#include <vector>

#include "terrazzo/core/maths.h"
#include "terrazzo/model/material.h"

namespace terrazzo {

using Triangle = glm::uvec3;  // counter-clockwise seen from the front

struct ShTexture;

// Triangles of one material. Each optional array is empty or complete.
struct Mesh {
  std::vector<Vec3> positions;
  std::vector<Triangle> triangles;
  std::vector<Vec3> normals;             // per vertex; without them faces are shaded flat
  std::array<std::vector<Vec2>, 2> uvs;  // per vertex
  std::vector<Vec4> colors;              // per vertex, with alpha
  std::vector<Vec4> faceColors;          // per triangle; used if there are no vertex colours
  Material material;

  // The SH texture multiplies the base colour. It is tied to the order of the triangles; the vertices may move.
  std::shared_ptr<const ShTexture> shTexture;
  bool shMirrored = false;  // whether the winding has been reversed since the SH texture was made

  size_t size() const { return triangles.size(); }

  // Reverses the winding of every triangle. Call it after mirroring the vertices, to keep front faces in front.
  void turnFacesOver() {
    for (Triangle& triangle : triangles) std::swap(triangle.y, triangle.z);
    shMirrored = !shMirrored;
  }
};

}  // namespace terrazzo
