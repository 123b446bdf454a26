// The gradients that the backward passes take and return. Each is of one scalar loss.
#pragma once

#include "terrazzo/core/image.h"
#include "terrazzo/core/maths.h"
#include "terrazzo/core/spherical_harmonics.h"
#include "terrazzo/render/prepared/lanes.h"

namespace terrazzo::cpu {

// The layers that a loss reads. Each value includes the layers of the one before.
enum class Detail {
  Color,
  Depth,
  Surface,  // normal and spread
};

// The gradient with respect to a frame's layers. Those that the loss does not read are empty.
struct FrameGradient {
  FloatImage color;  // with respect to floatColor, including alpha
  FloatImage depth;
  // Three channels with respect to the mean normal (the normal layer times its length), and one with respect to the
  // variance of depth. It requires `depth`.
  FloatImage surface;
  // Asks for SplatGradient::Gaussian::absMean. It requires `depth`, and excludes `surface`.
  bool withAbsMeans = false;
  // Only `depth` has a gradient, and only in a few pixels. Blocks without one are skipped, so
  // SplatGradient::weight and peakWeight are then incomplete. It excludes `surface`.
  bool isSparseDepth = false;

  Detail detail() const { return !surface.empty() ? Detail::Surface : !depth.empty() ? Detail::Depth : Detail::Color; }
};

// The gradient with respect to a small rigid motion of the learned splats in the camera's frame, in which p becomes
// p + cross(rotation, p) + translation. It stands for a motion of the camera, so SH and normals do not rotate.
struct MotionGradient {
  Vec3d rotation{0};
  Vec3d translation{0};
};

// The gradient with respect to one group of learned splats. It is 0 in lanes that reached no pixel.
struct SplatGradient {
  struct Gaussian {
    Vec3Lanes variances;    // xx, yy and zz of the covariance
    Vec3Lanes covariances;  // yz, zx and xy; each occurs twice in the matrix, and this is for one occurrence
    // The gradient through the normal is kept apart from the covariance's, where it would cancel for a flat Gaussian.
    bool withNormal;
    Vec3Lanes normal;
    Vec3Lanes ray;                      // not a gradient: from the camera to the centre, over its depth
    std::array<FloatLanes, 2> mean;     // with respect to the centre on the screen, in pixels
    std::array<FloatLanes, 2> absMean;  // the same, with each pixel's term made positive; see FrameGradient
  };
  struct Triangle {
    Vec3Lanes first;  // as in TriangleSplatGroup
    Vec3Lanes second;
    FloatLanes logSigma;
    FloatLanes peakWeight;  // not a gradient: the largest blending weight in any pixel
    FloatLanes area;        // not a gradient: the area in pixels
  };

  Vec3Lanes position;
  Vec3Lanes center;   // as `position`, but in the camera's frame, and without what the direction of view adds
  Gaussian gaussian;  // only the member that matches the splats' shape is set
  Triangle triangle;
  FloatLanes logOpacity;
  // The gradient with respect to an SH coefficient is its basis value times `color`.
  Vec3Lanes color;
  std::array<FloatLanes, kMaxShCoefficients> basis;

  // These are statistics for densification and pruning.
  FloatLanes weight;              // the blending weights summed over the pixels, which is the visible area
  FloatLanes absOpacityGradient;  // the sum over the pixels of the absolute gradient with respect to logOpacity
  FloatLanes size;                // on the screen: the geometric mean of its two standard deviations, in pixels
  FloatLanes depth;

  uint32_t group;
  uint32_t nextGroup;  // the likely next group, for prefetching
};

}  // namespace terrazzo::cpu
