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
  std::vector<Vec3> normals;             // a vertex; without them faces are flat
  std::array<std::vector<Vec2>, 2> uvs;  // a vertex
  std::vector<Vec4> colors;              // a vertex, with alpha
  std::vector<Vec4> faceColors;          // a triangle; used if there are no vertex colours
  Material material;

  // Multiplies the base colour. It belongs to the triangles in their order; the vertices may move.
  std::shared_ptr<const ShTexture> shTexture;
  bool shMirrored = false;  // whether the faces have been turned over since it was made

  size_t size() const { return triangles.size(); }

  // After a mirror, this brings their fronts to the front again.
  void turnFacesOver() {
    for (Triangle& triangle : triangles) std::swap(triangle.y, triangle.z);
    shMirrored = !shMirrored;
  }
};

}  // namespace terrazzo
