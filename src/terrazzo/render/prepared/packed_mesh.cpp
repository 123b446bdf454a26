#include "terrazzo/render/prepared/packed_mesh.h"

#include <cmath>

#include "terrazzo/core/parallel.h"
#include "terrazzo/model/sh_texture/sh_texture.h"

namespace terrazzo {
namespace {

void packGroup(const Mesh& mesh, size_t index, PackedMesh& packed) {
  std::array<Vec4d, 3 * kLanes> points{};
  size_t pointCount = 0;
  for (int lane = 0; lane < kLanes; ++lane) {
    const size_t triangle = index * kLanes + lane;
    for (int k = 0; k < 3; ++k) {
      Vec3 corner = triangle < mesh.size() ? mesh.positions[mesh.triangles[triangle][k]] : Vec3(NAN);
      if (std::isfinite(corner.x + corner.y + corner.z)) {
        points[pointCount++] = Vec4d(corner, 0);
      } else {
        corner = Vec3(NAN);
      }
      for (int axis = 0; axis < 3; ++axis) packed.groups[index].corners[k][axis][lane] = corner[axis];
    }
  }
  packed.bounds.enclose(index, std::span(points).first(pointCount));
}

}  // namespace

PackedMesh::PackedMesh(const Mesh& mesh)
    : bounds(groupsFor(mesh.size())), groups(bounds.size()), rotatesShTexture(mesh.shTexture && !isAsTextured(mesh)) {
  constexpr size_t kGroupsPerTask = 1024;
  parallelRanges(bounds.size(), kGroupsPerTask, [&](size_t begin, size_t end) {
    for (size_t group = begin; group < end; ++group) packGroup(mesh, group, *this);
  });
  bounds.addLevels();
}

}  // namespace terrazzo
