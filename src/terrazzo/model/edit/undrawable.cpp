#include "terrazzo/model/edit/undrawable.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "terrazzo/core/finite.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/model/edit/subset.h"

namespace terrazzo {
namespace {

constexpr float kLargestLogScale = 44;  // above it the variance is infinite as a float

enum Fault : uint8_t { kNone, kNotFinite, kNoRotation, kNoSigma, kPointNotFinite };
constexpr std::array kReasons{"", "splats with NaN or infinite values", "splats with a zero quaternion",
                              "splats whose sigma is not positive", "points with NaN or infinite values"};

template <class Vector>
void replaceUnlessFinite(std::vector<Vector>& values, const Vector& replacement = Vector(0)) {
  std::ranges::replace_if(
      values, [](const Vector& value) { return !isFinite(value); }, replacement);
}

Fault faultOf(const Gaussians& gaussians, size_t splat) {
  const float squaredLength = glm::dot(gaussians.rotations[splat], gaussians.rotations[splat]);
  const bool usable = isFinite(gaussians.positions[splat]) && std::isfinite(squaredLength) &&
                      allFinite(gaussians.shOf(splat)) &&
                      glm::all(glm::lessThanEqual(gaussians.logScales[splat], Vec3(kLargestLogScale))) &&
                      gaussians.opacityLogits[splat] > -kInfinity;
  if (!usable) return kNotFinite;
  return std::isnormal(squaredLength) ? kNone : kNoRotation;
}

Fault faultOf(const TriangleSplats& splats, size_t splat) {
  const bool usable = allFinite<Vec3>(splats.cornersOf(splat)) && allFinite(splats.shOf(splat)) &&
                      std::isfinite(splats.sigmas[splat]) && splats.opacityLogits[splat] > -kInfinity;
  if (!usable) return kNotFinite;
  return splats.sigmas[splat] > 0 ? kNone : kNoSigma;
}

Fault faultOf(const PointCloud& cloud, size_t point) {
  return isFinite(cloud.positions[point]) ? kNone : kPointNotFinite;
}

void dropFaulty(StoredInRows auto& kind, std::map<std::string, size_t>& dropped) {
  std::vector<Fault> faults(kind.size());
  parallelRanges(kind.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t index = begin; index < end; ++index) faults[index] = faultOf(kind, index);
  });
  for (size_t fault = kNone + 1; fault < kReasons.size(); ++fault) {
    const size_t count = std::ranges::count(faults, static_cast<Fault>(fault));
    if (count > 0) dropped[kReasons[fault]] += count;
  }
  removePrimitives(kind, [&](size_t index) { return faults[index] != kNone; });
}

}  // namespace

void dropUndrawable(Gaussians& gaussians, std::map<std::string, size_t>& dropped) { dropFaulty(gaussians, dropped); }
void dropUndrawable(TriangleSplats& splats, std::map<std::string, size_t>& dropped) { dropFaulty(splats, dropped); }

bool isFinite(const Mesh& mesh) {
  return allFinite<Vec3>(mesh.positions) && allFinite<Vec3>(mesh.normals) && allFinite<Vec2>(mesh.uvs[0]) &&
         allFinite<Vec2>(mesh.uvs[1]) && allFinite<Vec4>(mesh.colors) && allFinite<Vec4>(mesh.faceColors);
}

void dropUndrawable(Mesh& mesh, std::map<std::string, size_t>& dropped) {
  size_t kept = 0;
  for (size_t face = 0; face < mesh.size(); ++face) {
    const Triangle corners = mesh.triangles[face];
    if (!isFinite(mesh.positions[corners.x]) || !isFinite(mesh.positions[corners.y]) ||
        !isFinite(mesh.positions[corners.z])) {
      ++dropped["triangles with NaN or infinite corners"];
      continue;
    }
    if (!mesh.faceColors.empty()) mesh.faceColors[kept] = mesh.faceColors[face];
    mesh.triangles[kept++] = corners;
  }
  mesh.triangles.resize(kept);
  if (!mesh.faceColors.empty()) mesh.faceColors.resize(kept);

  // The vertices left unused move onto the mesh, where they do not widen its bounds.
  const Vec3 onMesh = kept > 0 ? mesh.positions[mesh.triangles.front().x] : Vec3(0);
  replaceUnlessFinite(mesh.positions, onMesh);
  replaceUnlessFinite(mesh.normals);
  for (auto& uvs : mesh.uvs) replaceUnlessFinite(uvs);
  replaceUnlessFinite(mesh.colors);
  replaceUnlessFinite(mesh.faceColors);
}

void dropUndrawable(PointCloud& cloud, std::map<std::string, size_t>& dropped) {
  dropFaulty(cloud, dropped);
  replaceUnlessFinite(cloud.colors);
  replaceUnlessFinite(cloud.normals);
}

}  // namespace terrazzo
