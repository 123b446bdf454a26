#include "terrazzo/train/methods/anchors/proxy_gaps.h"

#include <algorithm>
#include <cmath>

namespace terrazzo::train::anchor {
namespace {

constexpr double kProbeHeight = 96;          // in pixels
constexpr double kFarthestProbeShift = 0.5;  // of the extent
constexpr double kWidestTurn = 1.25;         // in fields of view
constexpr double kLeastPassing = 0.04;
constexpr double kHoleDepthRatio = 2;  // times the proxy's depth; anything deeper is the backdrop showing through

// How well the model covers the proxy in one patch.
struct Cover {
  Vec2d middle;
  Vec2d thinnest;
  Vec4d color{0};  // the mean, premultiplied
};

Cover coverOf(const Frame& frame, const glm::ivec2& corner, double deepest) {
  const Vec2d middle = Vec2d(corner) + kPatchSide / 2.0;
  Cover cover{middle, middle};
  float least = 1;
  for (int i = 0; i < kPatchSide * kPatchSide; ++i) {
    const glm::ivec2 pixel = corner + glm::ivec2(i % kPatchSide, i / kPatchSide);
    const float* rgba = frame.floatColor.pixel(pixel.x, pixel.y);
    const bool isHole = *frame.depth.pixel(pixel.x, pixel.y) > kHoleDepthRatio * deepest;
    const Vec4 color = isHole ? Vec4(0) : Vec4(rgba[0], rgba[1], rgba[2], rgba[3]);
    cover.color += color / float{kPatchSide * kPatchSide};
    if (color.a >= least) continue;
    least = color.a;
    cover.thinnest = Vec2d(pixel) + 0.5;
  }
  return cover;
}

// Returns the depth of the proxy at each corner of the patches, or infinity.
FloatImage cornerDepths(const Camera& camera, const RayCaster& proxy, const Vec3d& origin) {
  FloatImage depths(camera.width / kPatchSide + 1, camera.height / kPatchSide + 1, 1);
  for (int y = 0; y < depths.height; ++y) {
    for (int x = 0; x < depths.width; ++x) {
      const std::optional<ProxySite> site = siteBehind(Vec2d(x, y) * double{kPatchSide}, camera, proxy, origin);
      *depths.pixel(x, y) = static_cast<float>(site ? glm::dot(site->ray, camera.worldFromCamera[2]) : kInfinity);
    }
  }
  return depths;
}

// Returns the cover of each patch that has the proxy at all four corners.
std::vector<Cover> coversOf(const Frame& frame, const FloatImage& depths) {
  std::vector<Cover> covers;
  for (int y = 0; y + 1 < depths.height; ++y) {
    for (int x = 0; x + 1 < depths.width; ++x) {
      const double deepest = std::max(
          {*depths.pixel(x, y), *depths.pixel(x + 1, y), *depths.pixel(x, y + 1), *depths.pixel(x + 1, y + 1)});
      if (deepest < kInfinity) covers.push_back(coverOf(frame, glm::ivec2(x, y) * kPatchSide, deepest));
    }
  }
  return covers;
}

}  // namespace

Camera cameraNearTrainingView(const Workspace& workspace, const RayCaster& proxy, Random& random) {
  const Camera& own = workspace.cameras[random.next() % workspace.cameras.size()];
  Camera camera = reducedCamera(own, std::max(1.0, own.height / kProbeHeight));
  const Vec3d shares{2 * random.unit() - 1, 2 * random.unit() - 1, 2 * random.unit() - 1};
  const Vec3d step = own.worldFromCamera * Vec3d(shares.x / 4, 0, shares.y) * (kFarthestProbeShift * workspace.extent);
  if (!proxy.firstHit(own.position - workspace.origin, step, 2)) camera.position += step;
  const double turn = shares.z * kWidestTurn * 2 * std::atan(own.width / (2 * own.focal.x));
  camera.worldFromCamera = own.worldFromCamera * glm::mat3_cast(glm::angleAxis(turn, Vec3d(0, 1, 0)));
  return camera;
}

void findProxyGaps(const Frame& frame, const Camera& camera, const RayCaster& proxy, const Vec3d& origin,
                   std::vector<ProxySite>& gaps) {
  const std::vector<Cover> covers = coversOf(frame, cornerDepths(camera, proxy, origin));
  for (const Cover& cover : covers) {
    const double passing = 1 - cover.color.a;
    if (passing < kLeastPassing) continue;
    std::optional<ProxySite> gap = siteBehind(passing > 0.5 ? cover.middle : cover.thinnest, camera, proxy, origin);
    Vec4d around(0);  // the nearest patches that have a colour count most
    for (const Cover& other : covers)
      around += other.color / std::pow(kPatchSide + glm::distance(other.middle, cover.middle), 4);
    if (!gap || !(around.a > 0)) continue;
    gap->color = Vec3d(around) / around.a;
    gap->error = passing;
    gaps.push_back(*gap);
  }
}

}  // namespace terrazzo::train::anchor
