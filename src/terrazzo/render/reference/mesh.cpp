// Each sample's ray is tested against the three planes through the camera and an edge, so nothing is clipped.
#include <memory>

#include "terrazzo/render/pixel.h"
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

  // The ray through `pixel` as a mix of the corners. It hits if no share is negative, at depth 1 / their sum.
  Vec3d shares(const Vec2d& pixel) const {
    const Vec3d ray((pixel - placement.camera.principal) / placement.camera.focal, 1);
    const Mat3d edgePlanes(glm::cross(corners[1], corners[2]), glm::cross(corners[2], corners[0]),
                           glm::cross(corners[0], corners[1]));
    return ray * edgePlanes / glm::dot(corners[0], edgePlanes[0]);
  }

  static double sum(const Vec3d& v) { return v.x + v.y + v.z; }

  SurfacePoint pointAt(const Vec2d& pixel) const {
    const Vec3d here = shares(pixel);
    const Vec3d weights = here / sum(here);
    const auto slope = [&](const Vec2d& step) {
      const Vec3d change = shares(pixel + step) - here;
      return (change - weights * sum(change)) / sum(here);
    };
    return {index, corners, front, weights, slope({1, 0}), slope({0, 1})};
  }

  void operator()(int x, int y, std::vector<Fragment>& fragments) const {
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

    Fragment fragment = shade(mesh, *mips, pointAt(centroid / static_cast<double>(covered)), placement);
    fragment.id = placement.instance.id;
    fragment.precedence =
        isSeeThrough(mesh.material, placement.instance) ? Precedence::SeeThroughMesh : Precedence::OpaqueMesh;
    for (int s = 0; s < kSamples; ++s) {
      fragment.samples = 1U << s;
      fragment.depth = depths[s];
      if (depths[s] > 0) fragments.push_back(fragment);
    }
  }
};

}  // namespace

void addPrimitives(const Mesh& mesh, const Placement& placement, std::vector<Primitive>& primitives) {
  const Camera& camera = placement.camera;
  const auto mips = std::make_shared<const MaterialMips>(mesh.material);
  const bool mirrored = glm::determinant(Mat3d(placement.cameraFromModel)) < 0;
  for (size_t i = 0; i < mesh.size(); ++i) {
    Mat3d corners;
    Box onScreen;
    int ahead = 0;
    for (int k = 0; k < 3; ++k) {
      corners[k] = transformPoint(placement.cameraFromModel, mesh.positions[mesh.triangles[i][k]]);
      onScreen.add(corners[k] / corners[k].z * Vec3d(camera.focal, 0) + Vec3d(camera.principal, 0));
      ahead += corners[k].z > placement.nearPlane ? 1 : 0;
    }
    const double volume = glm::dot(corners[0], glm::cross(corners[1], corners[2]));
    const bool front = (volume < 0) != mirrored;
    if (ahead == 0 || volume == 0 || !(front || mesh.material.twoSided)) continue;
    if (ahead < 3) onScreen = {Vec3d(-kInfinity), Vec3d(kInfinity)};
    primitives.push_back({onScreen.min, onScreen.max, PlacedTriangle{mesh, mips, placement, i, corners, front}});
  }
}

}  // namespace terrazzo::reference
