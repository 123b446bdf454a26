#include "terrazzo/model/style.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"

namespace terrazzo {

void validate(const Style& style) {
  for (const float value : {style.tint.r, style.tint.g, style.tint.b, style.splatScale, style.opacityScale}) {
    if (!(value >= 0 && std::isfinite(value))) throw Error("a tint, splat scale or opacity scale must be 0 or more");
  }
  if (style.shOrder < 0 || style.shOrder > kMaxShDegree) throw Error("an SH order must be from 0 to 3");
  if (const auto variance = style.filterVariance;
      variance && !(*variance >= Style::kMinFilterVariance && *variance <= Style::kMaxFilterVariance))
    throw Error("a filter's variance must be from 0.01 to 0.75");
  for (const Cutout& cutout : style.cutouts) {
    if (!isFinite(cutout.worldFromShape)) throw Error("a cut-out's matrix is not finite");
  }
}

CutoutTest::CutoutTest(const std::vector<Cutout>& cutouts, const Mat4d& worldFromFrame) {
  for (const Cutout& cutout : cutouts) {
    keepsByDefault_ = keepsByDefault_ && cutout.removes;
    const Mat3d linear(cutout.worldFromShape);
    if (!std::isnormal(glm::determinant(linear))) continue;
    Mat4d centered = worldFromFrame;
    centered[3] -= Vec4d(Vec3d(cutout.worldFromShape[3]), 0);
    volumes_.push_back({cutout.shape, Mat4d(glm::inverse(linear)) * centered, cutout.removes});
  }
}

bool CutoutTest::keeps(const Vec3d& point) const {
  bool kept = keepsByDefault_;
  for (const Volume& volume : volumes_) {
    const Vec3d p = glm::abs(transformPoint(volume.shapeFromFrame, point));
    if ((volume.shape == Cutout::Shape::Box ? std::max({p.x, p.y, p.z}) : glm::dot(p, p)) > 1) continue;
    if (volume.removes) return false;
    kept = true;
  }
  return kept;
}

}  // namespace terrazzo
