// How one instance of a model is shown. Changing it costs nothing in proportion to the model.
#pragma once

#include <optional>
#include <vector>

#include "terrazzo/core/maths.h"
#include "terrazzo/core/spherical_harmonics.h"

namespace terrazzo {

// A volume that keeps or removes splats and points, by testing their centres.
struct Cutout {
  enum class Shape { Box, Ellipsoid };

  Shape shape = Shape::Box;
  Mat4d worldFromShape{1};  // places the cube from -1 to 1, or the unit ball; a singular one is empty
  bool removes = false;     // true removes what is inside; false keeps only what is inside

  bool operator==(const Cutout&) const = default;
};

struct Style {
  static constexpr float kMinFilterVariance = 0.01F;
  static constexpr float kMaxFilterVariance = 0.75F;  // a wider filter would pass the margin of culling

  Vec3 tint{1};  // multiplies the sRGB-encoded colour of every kind of primitive

  // The remaining fields apply to splats. Cut-outs and the opacity scale also apply to points.
  float splatScale = 1;
  float opacityScale = 1;  // may be over 1; a splat's opacity stops at 1
  int shOrder = kMaxShDegree;
  bool shOnly = false;  // mid grey in place of the colour of degree 0

  // A primitive is drawn if it is outside every removing cut-out and, if there are keeping ones, inside at least one of
  // those.
  std::vector<Cutout> cutouts;

  // The variance of the screen-space filter of Gaussians, in square pixels. If it is absent, 0.3 is used.
  std::optional<float> filterVariance;
  // A splat then has the depth of its centre at every pixel, as in training, and not that of its plane.
  bool depthAtCenter = false;

  bool operator==(const Style&) const = default;
};

// Throws Error for a value that is negative, out of range or not finite.
void validate(const Style& style);

// Tests points against cut-outs. The points are given in the coordinate frame that `worldFromFrame` places.
class CutoutTest {
 public:
  struct Volume {
    Cutout::Shape shape;
    Mat4d shapeFromFrame;
    bool removes;
  };

  CutoutTest() = default;
  CutoutTest(const std::vector<Cutout>& cutouts, const Mat4d& worldFromFrame);

  bool keeps(const Vec3d& point) const;

  bool cuts() const { return !keepsByDefault_ || !volumes_.empty(); }
  const std::vector<Volume>& volumes() const { return volumes_; }
  bool keepsByDefault() const { return keepsByDefault_; }

 private:
  std::vector<Volume> volumes_;
  bool keepsByDefault_ = true;
};

}  // namespace terrazzo
