// What the backward passes take and give. Each gradient is that of one loss.
#pragma once

#include "terrazzo/core/image.h"
#include "terrazzo/core/maths.h"
#include "terrazzo/core/spherical_harmonics.h"
#include "terrazzo/render/prepared/lanes.h"

namespace terrazzo::cpu {

// The layers that a loss reads. Each has those of the one before.
enum class Detail {
  Color,
  Depth,
  Surface,  // normal and spread
};

// Over a frame's layers. Those that the loss does not read are empty.
struct FrameGradient {
  FloatImage color;  // over floatColor, alpha too
  FloatImage depth;
  // Over the mean normal (the normal layer times its length), and then over the variance of depth. It needs `depth`.
  FloatImage surface;

  Detail detail() const { return !surface.empty() ? Detail::Surface : !depth.empty() ? Detail::Depth : Detail::Color; }
};

// Over a small turn and shift of the learned splats in the camera's frame: p becomes p + turn x p + shift. It is how
// they seem to move when the camera does, so their SH and normals do not turn.
struct MotionGradient {
  Vec3d turn{0};
  Vec3d shift{0};
};

// Over one group of learned splats. The lanes that reached no pixel are 0.
struct SplatGradient {
  struct Gaussian {
    Vec3Lanes variances;    // xx, yy and zz of the covariance
    Vec3Lanes covariances;  // yz, zx and xy; each stands twice in the matrix, and this is for one of the two
    // The part of the loss that reads normals is not in the others, where it would cancel for a flat Gaussian.
    bool withNormal;
    Vec3Lanes normal;
    Vec3Lanes ray;  // not a gradient: from the camera to the centre, over its depth
  };
  struct Triangle {
    Vec3Lanes first;  // as in TriangleSplatGroup
    Vec3Lanes second;
    FloatLanes logSigma;
    FloatLanes peakWeight;  // not gradients: its greatest blending weight in a pixel, and the pixels inside it
    FloatLanes area;
  };

  Vec3Lanes position;
  Gaussian gaussian;  // only the one of its shape is set
  Triangle triangle;
  FloatLanes logOpacity;
  // The gradient over a coefficient of SH is its basis times `color`.
  Vec3Lanes color;
  std::array<FloatLanes, kMaxShCoefficients> basis;

  // Not gradients, but what tells a trainer where to add splats and where to take them away.
  FloatLanes weight;  // the blending weights summed over the pixels: the area that it shows
  FloatLanes strain;  // each pixel's own gradient over logOpacity, summed without its sign
  FloatLanes size;    // on the screen: the geometric mean of its two standard deviations, in pixels
  FloatLanes depth;

  uint32_t group;
  uint32_t nextGroup;  // a guess, to prefetch by
};

}  // namespace terrazzo::cpu
