#include "terrazzo/render/prepared/packed_splats.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>

#include "terrazzo/core/half.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/spatial_order.h"
#include "terrazzo/model/model.h"

namespace terrazzo {
namespace {

// Stores the Cholesky factor of the covariance, found by Gram-Schmidt on the rows of `axes`.
void storeFactor(const Mat3d& axes, GaussianGroup& group, int lane) {
  const Mat3d rows = glm::transpose(axes);
  const double xx = glm::length(rows[0]);
  const Vec3d first = xx > 0 ? rows[0] / xx : Vec3d(0);
  const double yx = glm::dot(rows[1], first);
  const double yy = glm::length(rows[1] - yx * first);
  const Vec3d second = yy > 1e-10 * std::abs(yx) ? (rows[1] - yx * first) / yy : Vec3d(0);
  const double zx = glm::dot(rows[2], first);
  const double zy = glm::dot(rows[2], second);
  group.xx[lane] = static_cast<float>(xx);
  group.yx[lane] = static_cast<float>(yx);
  group.yy[lane] = static_cast<float>(yy);
  group.zx[lane] = static_cast<float>(zx);
  group.zy[lane] = static_cast<float>(zy);
  group.zz[lane] = static_cast<float>(glm::length(rows[2] - zx * first - zy * second));
}

void prefetchShape(const Gaussians& gaussians, uint32_t splat) {
  __builtin_prefetch(&gaussians.positions[splat]);
  __builtin_prefetch(&gaussians.logScales[splat]);
  __builtin_prefetch(&gaussians.rotations[splat]);
}

void prefetchShape(const TriangleSplats& triangles, uint32_t splat) {
  __builtin_prefetch(triangles.cornersOf(splat).data());
  __builtin_prefetch(&triangles.sigmas[splat]);
}

// The file's order is unrelated to the groups', so every splat is a cache miss unless it is prefetched.
void prefetchSplats(const Splats auto& splats, std::span<const uint32_t> members) {
  constexpr size_t kColorsPerCacheLine = 5;
  for (const uint32_t splat : members) {
    prefetchShape(splats, splat);
    __builtin_prefetch(&splats.opacityLogits[splat]);
    for (size_t k = 0; k < splats.shCount(); k += kColorsPerCacheLine) __builtin_prefetch(&splats.shOf(splat)[k]);
  }
}

void setLane(Vec3Lanes& lanes, int lane, const Vec3& value) {
  for (int axis = 0; axis < 3; ++axis) lanes[axis][lane] = value[axis];
}

// Each overload returns the splat's bounding sphere, or nothing if it cannot be drawn.
std::optional<Vec4d> packShape(const Gaussians& gaussians, uint32_t splat, GaussianGroup& group, int lane) {
  const Mat3d axes = gaussians.axes(splat);
  const Vec3d variances(glm::dot(axes[0], axes[0]), glm::dot(axes[1], axes[1]), glm::dot(axes[2], axes[2]));
  if (!std::isfinite(variances.x + variances.y + variances.z)) return std::nullopt;
  storeFactor(axes, group, lane);
  return Vec4d(gaussians.positions[splat],
               kGaussianReach * std::sqrt(std::max({variances.x, variances.y, variances.z})));
}

std::optional<Vec4d> packShape(const TriangleSplats& triangles, uint32_t splat, TriangleSplatGroup& group, int lane) {
  const Vec3d center = triangles.centerOf(splat);
  if (!std::isfinite(center.x + center.y + center.z) || !(triangles.sigmas[splat] > 0)) return std::nullopt;
  const std::span<const Vec3, 3> corners = triangles.cornersOf(splat);
  setLane(group.first, lane, Vec3d(corners[0]) - center);
  setLane(group.second, lane, (corners[1] - corners[2]) / (2 * kHalfRoot3));
  group.sigma[lane] = std::clamp(triangles.sigmas[splat], TriangleSplats::kMinSigma, TriangleSplats::kMaxSigma);
  double reach = 0;
  for (const Vec3& corner : corners) reach = std::max(reach, glm::distance(Vec3d(corner), center));
  return Vec4d(center, reach);
}

template <class Group>
void packGroup(const Splats auto& splats, size_t index, Group& group, PackedSplats& packed) {
  group = {};
  group.log2Opacity.fill(-std::numeric_limits<float>::infinity());
  ShortLanes* sh = &packed.sh[index * packed.shPerGroup()];
  std::fill_n(sh, packed.shPerGroup(), ShortLanes{});

  std::array<Vec4d, kLanes> balls{};
  size_t drawn = 0;
  int lanes = 0;
  for (const uint32_t splat : packed.membersOf(index)) {
    const int lane = lanes++;
    const std::optional<Vec4d> ball = packShape(splats, splat, group, lane);
    if (!ball) continue;
    balls[drawn++] = *ball;
    setLane(group.position, lane, Vec3d(*ball));
    group.log2Opacity[lane] = std::log2(opacityFromLogit(splats.opacityLogits[splat]));
    ShortLanes* next = sh;
    for (const Vec3& color : splats.shOf(splat)) {
      for (int channel = 0; channel < 3; ++channel) (*next++)[lane] = halfOf(color[channel]);
    }
  }
  packed.bounds.enclose(index, std::span(balls).first(drawn));
}

template <class Group>
void packGroups(const Splats auto& splats, Buffer<Group>& groups, PackedSplats& packed) {
  constexpr size_t kGroupsPerTask = 256;
  parallelRanges(packed.bounds.size(), kGroupsPerTask, [&](size_t begin, size_t end) {
    for (size_t index = begin; index < end; ++index) {
      if (index + 1 < end) prefetchSplats(splats, packed.membersOf(index + 1));
      packGroup(splats, index, groups[index], packed);
    }
  });
  packed.bounds.addLevels();
}

std::vector<Vec3> centersOfTriangles(const TriangleSplats& splats) {
  std::vector<Vec3> centers(splats.size());
  for (size_t splat = 0; splat < centers.size(); ++splat) centers[splat] = splats.centerOf(splat);
  return centers;
}

}  // namespace

PackedSplats::PackedSplats(SplatShape ownShape, std::vector<uint32_t> order, int degree, bool isAntialiased)
    : shape(ownShape),
      shDegree(degree),
      antialiased(isAntialiased),
      fileIndices(std::move(order)),
      bounds(groupsFor(fileIndices.size())),
      gaussians(shape == SplatShape::Gaussian ? bounds.size() : 0),
      triangles(shape == SplatShape::TriangleSplat ? bounds.size() : 0),
      sh(bounds.size() * shPerGroup()) {}

PackedSplats::PackedSplats(const Gaussians& splats)
    : PackedSplats(SplatShape::Gaussian, spatialOrder(splats.positions, kLanes), splats.shDegree, splats.antialiased) {
  packGroups(splats, gaussians, *this);
}

PackedSplats::PackedSplats(const TriangleSplats& splats)
    : PackedSplats(SplatShape::TriangleSplat, spatialOrder(centersOfTriangles(splats), kLanes), splats.shDegree, true) {
  packGroups(splats, triangles, *this);
}

}  // namespace terrazzo
