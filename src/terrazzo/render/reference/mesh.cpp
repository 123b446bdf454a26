// The reference rasterizer for meshes. Each sample's ray is tested against the three planes through the camera and an
// edge, so nothing is clipped.
#include <algorithm>
#include <memory>

#include "terrazzo/render/prepared/pixel.h"
#include "terrazzo/render/reference/primitive.h"
#include "terrazzo/render/reference/shading.h"

namespace terrazzo::reference {
namespace {

struct PlacedTriangle {
  const Mesh& mesh;
  std::shared_ptr<const MaterialMips> mips;
  const Placement& placement;
  size_t index;
  Mat3d corners;
  bool front;

  // Expresses the ray through `pixel` as a weighted sum of the corners. It hits if no weight is negative, at a depth of
  // 1 / their sum.
  Vec3d shares(const Vec2d& pixel) const {
    const Ray ray = placement.optics.rayThrough(pixel);
    const Mat3d seen = corners - Mat3d(ray.origin, ray.origin, ray.origin);
    const Mat3d edgePlanes(glm::cross(seen[1], seen[2]), glm::cross(seen[2], seen[0]), glm::cross(seen[0], seen[1]));
    return ray.direction * edgePlanes / glm::dot(seen[0], edgePlanes[0]);
  }

  static double sum(const Vec3d& v) { return v.x + v.y + v.z; }

  SurfacePoint pointAt(const Vec2d& pixel) const {
    constexpr double kProbe = 1e-3;
    const auto weights = [&](const Vec2d& at) { return shares(at) / sum(shares(at)); };
    const auto slope = [&](const Vec2d& step) {
      return (weights(pixel + step) - weights(pixel - step)) / (2 * kProbe);
    };
    return {index,
            corners,
            front,
            glm::normalize(placement.optics.rayThrough(pixel).direction),
            weights(pixel),
            slope({kProbe, 0}),
            slope({0, kProbe})};
  }

  void operator()(int x, int y, PixelFragments& fragments) const {
    std::array<double, kSamples> depths{};
    Vec2d centroid(0);
    int covered = 0;
    for (int s = 0; s < kSamples; ++s) {
      const Vec2d sample(x + kSampleX[s], y + kSampleY[s]);
      if (!glm::all(glm::greaterThan(shares(sample + Vec2d(kCoverageNudgeX, kCoverageNudgeY)), Vec3d(0)))) continue;
      const double depth = 1 / sum(shares(sample));
      if (!(depth > placement.nearPlane)) continue;
      depths[s] = depth;
      centroid += sample;
      ++covered;
    }
    if (covered == 0) return;

    centroid /= covered;
    Fragment fragment = shade(mesh, *mips, pointAt(centroid), placement);
    fragment.id = placement.instance.id;
    fragment.precedence =
        isSeeThrough(mesh.material, placement.instance) ? Precedence::SeeThroughMesh : Precedence::OpaqueMesh;
    fragment.depths = depths;
    // Inverse depth is linear through a pinhole, and passes 0 at the plane's horizon.
    const double shaded = sum(shares(centroid));
    fragment.centerDepth = 1 / glm::clamp(sum(shares({x + 0.5, y + 0.5})), shaded / (1 + kMostCenterShift),
                                          shaded / (1 - kMostCenterShift));
    fragments.meshes.push_back(fragment);
  }
};

// Returns a triangle's bounds in pixels. For a curved lens it bounds a grid over the triangle, and adds the grid's
// longest step as a margin.
Box screenBounds(const Mat3d& corners, const Placement& placement) {
  const Lens& lens = placement.pass.camera.lens;
  if (lens.projection == Projection::Pinhole &&
      !(std::min({corners[0].z, corners[1].z, corners[2].z}) > placement.nearPlane)) {
    return {Vec3d(-kInfinity), Vec3d(kInfinity)};
  }
  const bool bends = lens.distorts() || lens.seesAround();
  const int steps = bends ? 4 : 1;
  const auto pixelAt = [&](int i, int j) {
    return Vec3d(placement.optics.pixelOf(corners * Vec3d(i, j, steps - i - j) / double(steps)), 0);
  };
  Box box;
  Vec3d longest(0);
  for (int i = 0; i <= steps; ++i) {
    for (int j = 0; i + j <= steps; ++j) {
      box.add(pixelAt(i, j));
      if (!bends || i + j == steps) continue;
      const double step =
          std::max(glm::distance(pixelAt(i, j), pixelAt(i + 1, j)), glm::distance(pixelAt(i, j), pixelAt(i, j + 1)));
      longest = glm::max(longest, step);
    }
  }
  return {box.min - longest, box.max + longest};
}

}  // namespace

void addPrimitives(const Mesh& mesh, const Placement& placement, std::vector<Primitive>& primitives) {
  const auto mips = std::make_shared<const MaterialMips>(mesh.material, placement.derived);
  const bool mirrored = glm::determinant(Mat3d(placement.cameraFromModel)) < 0;
  const bool parallel = placement.pass.camera.lens.projection == Projection::Orthographic;
  for (size_t i = 0; i < mesh.size(); ++i) {
    Mat3d corners;
    bool ahead = false;
    for (int k = 0; k < 3; ++k) {
      corners[k] = transformPoint(placement.cameraFromModel, mesh.positions[mesh.triangles[i][k]]);
      ahead = ahead || placement.optics.depthOf(corners[k]) > placement.nearPlane;
    }
    const double away =
        glm::dot(parallel ? Vec3d(0, 0, 1) : corners[0], glm::cross(corners[1] - corners[0], corners[2] - corners[0]));
    const bool front = (away < 0) != mirrored;
    if (!ahead || !std::isnormal(away) || !(front || mesh.material.twoSided)) continue;
    const Box onScreen = screenBounds(corners, placement);
    primitives.push_back({onScreen.min, onScreen.max, PlacedTriangle{mesh, mips, placement, i, corners, front}});
  }
}

}  // namespace terrazzo::reference
