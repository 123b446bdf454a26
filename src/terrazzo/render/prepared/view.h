// The camera and options of a pass, in the form that the kernels of the fast back ends read.
#pragma once

#include "terrazzo/render/backend/pass.h"

namespace terrazzo {

inline constexpr float kFilterReach = 3;  // pixels; the screen-space filter widens a splat by less

// A pass and its camera in floats. It points into the pass.
struct View {
  View() = default;
  explicit View(const Pass& pass);

  int width = 0;
  int height = 0;
  Vec2 focal{0};
  Vec2 principal{0};
  Vec2 minSlope{0};  // see JacobianLimits
  Vec2 maxSlope{0};
  Mat3 worldFromCamera{1};
  Vec3 background{0};
  Lens lens;
  bool parallel = false;    // orthographic
  bool curved = false;      // the lens bends straight lines: distortion, a fisheye or a panorama
  float trustedRadius = 0;  // see Optics; infinite without distortion
  float period = 0;         // see columnPeriod()

  // The frustum's sides in the lens plane, for a view that is not curved. A sphere is outside if its centre is farther
  // beyond a side than its radius times the widening.
  Vec2 frustumLow{0};
  Vec2 frustumHigh{0};
  Vec2 frustumWidening{1};

  const Lights* lights = nullptr;
  float log2MaxAlpha = 0;
  bool whiteMeshes = false;
  bool onlyHidden = false;
  const FloatImage* depthBuffer = nullptr;
};

}  // namespace terrazzo
