#include "terrazzo/render/prepared/points.h"

#include <limits>

namespace terrazzo {

Gaussians gaussiansOf(const PointCloud& cloud) {
  Gaussians gaussians;
  gaussians.resize(cloud.size());
  gaussians.positions = cloud.positions;
  gaussians.logScales.assign(cloud.size(), Vec3(-std::numeric_limits<float>::infinity()));
  for (size_t i = 0; i < cloud.size(); ++i) {
    const Vec4 color = cloud.colors.empty() ? Vec4(1) : cloud.colors[i];
    gaussians.sh[i] = dcFromColor(color);
    gaussians.opacityLogits[i] = logitFromOpacity(color.a);
  }
  return gaussians;
}

}  // namespace terrazzo
