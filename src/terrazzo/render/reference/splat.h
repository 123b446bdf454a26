// What splats of every shape have in common.
#pragma once

#include <optional>

#include "terrazzo/render/reference/primitive.h"

namespace terrazzo::reference {

// A splat as the camera sees it, but for its shape.
struct SeenSplat {
  Vec3d center;  // in the camera's frame
  Vec2d pixel;
  double opacity;
  Fragment fragment;  // without alpha and normal
};

class SplatViewer {
 public:
  explicit SplatViewer(const Placement& placement);

  // Nothing if it is cut out, or behind the near plane.
  std::optional<SeenSplat> see(const Vec3d& position, float opacityLogit, std::span<const Vec3> sh) const;

  // `shapeAt` takes a pixel's offset from the splat's own, within `reach`, and gives what multiplies the opacity.
  Primitive primitiveOf(const SeenSplat& splat, Vec2d reach, std::function<double(const Vec2d&)> shapeAt) const;

 private:
  const Placement& placement_;
  Mat3d shFromCamera_;
  CutoutTest cutouts_;
};

}  // namespace terrazzo::reference
