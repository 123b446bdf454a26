#include "terrazzo/core/cube_faces.h"

namespace terrazzo {

std::array<Camera, 6> cubeFaces(const Camera& camera, int side) {
  constexpr std::array<Vec3d, 6> kForward{{{0, 0, -1}, {0, 1, 0}, {0, 0, 1}, {-1, 0, 0}, {1, 0, 0}, {0, -1, 0}}};
  std::array<Camera, 6> faces;
  for (size_t face = 0; face < faces.size(); ++face) {
    faces[face] = Camera::lookAt(Vec3d(0), kForward[face], {0, -1, 0}, std::numbers::pi / 2, side, side);
    faces[face].position = camera.position;
    faces[face].worldFromCamera = camera.worldFromCamera * faces[face].worldFromCamera;
  }
  return faces;
}

}  // namespace terrazzo
