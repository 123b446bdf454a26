// What the backward passes take and give. Each gradient is that of one loss.
#pragma once

#include "terrazzo/core/image.h"
#include "terrazzo/core/maths.h"
#include "terrazzo/core/spherical_harmonics.h"
#include "terrazzo/render/cpu/lanes.h"

namespace terrazzo::cpu {

// Over a frame's layers.
struct FrameGradient {
  FloatImage color;  // over floatColor, alpha too
  FloatImage depth;  // empty if the loss does not read it
};

// Over a small turn and shift of the learned Gaussians in the camera's frame: p becomes p + turn x p + shift. It is how
// they seem to move when the camera does, so their SH do not turn.
struct MotionGradient {
  Vec3d turn{0};
  Vec3d shift{0};
};

// Over one group of learned Gaussians. The lanes that reached no pixel are 0.
struct GaussianGradient {
  Vec3Lanes position;
  Vec3Lanes variances;    // xx, yy and zz of the covariance
  Vec3Lanes covariances;  // yz, zx and xy; each stands twice in the matrix, and this is for one of the two
  FloatLanes logOpacity;
  // The gradient over a coefficient of SH is its basis times `color`.
  Vec3Lanes color;
  std::array<FloatLanes, kMaxShCoefficients> basis;

  // Not gradients, but what tells a trainer where to add Gaussians and where to take them away.
  FloatLanes weight;  // the blending weights summed over the pixels: the area that it shows
  FloatLanes strain;  // each pixel's own gradient over logOpacity, summed without its sign
  FloatLanes size;    // on the screen: the geometric mean of its two standard deviations, in pixels
  FloatLanes depth;

  uint32_t group;
  uint32_t nextGroup;  // a guess, to prefetch by
};

}  // namespace terrazzo::cpu
