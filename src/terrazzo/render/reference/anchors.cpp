// The reference for anchors. It decodes every anchor for the camera, and draws the result as Gaussians.
#include "terrazzo/model/anchors/decoder.h"
#include "terrazzo/render/reference/primitive.h"

namespace terrazzo::reference {

void addPrimitives(const Anchors& anchors, const Placement& placement, std::vector<Primitive>& primitives) {
  const Mat3d linear(placement.cameraFromModel);
  const Mat3d rotationFromCamera = glm::transpose(orthogonalFactor(linear));
  const bool parallel = placement.pass.camera.lens.projection == Projection::Orthographic;
  Gaussians splats{.antialiased = anchors.antialiased};
  splats.resize(anchors.size() * anchors.splatsEach);
  for (size_t anchor = 0; anchor < anchors.size(); ++anchor) {
    const Vec3d center = transformPoint(placement.cameraFromModel, anchors.positions[anchor]);
    const double distance = parallel ? 0 : glm::length(center);
    const Vec3d sight = parallel ? Vec3d(0, 0, 1) : distance > 0 ? center / distance : center;
    const double share = levelOpacity(anchors, anchors.levels[anchor], distance / largestStretch(linear));
    AnchorDecoder(anchors, anchor, rotationFromCamera * sight).store(splats, anchor * anchors.splatsEach, share);
  }
  addPrimitives(splats, placement, primitives);
}

}  // namespace terrazzo::reference
