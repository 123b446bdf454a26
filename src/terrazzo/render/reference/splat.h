// The part of the reference projection that splats of every shape share: the centre, the opacity and the SH colour.
#pragma once

#include <optional>

#include "terrazzo/render/reference/primitive.h"

namespace terrazzo::reference {

// A projected splat, without its shape.
struct SeenSplat {
  Vec3d center;  // in the camera's frame
  Vec2d pixel;
  double opacity;
  Fragment fragment;  // without alpha and normal
};

class SplatProjector {
 public:
  explicit SplatProjector(const Placement& placement);

  // Returns nothing if a cutout removes the splat, or if it is not beyond the near plane.
  std::optional<SeenSplat> project(const Vec3d& position, float opacityLogit, std::span<const Vec3> sh) const;

  // `shapeAt` takes a pixel's offset from the splat's centre, within `reach`, and returns the factor on the opacity.
  Primitive primitiveOf(const SeenSplat& splat, Vec2d reach, std::function<double(const Vec2d&)> shapeAt) const;

 private:
  const Placement& placement_;
  Mat3d shFromCamera_;
  CutoutTest cutouts_;
};

}  // namespace terrazzo::reference
