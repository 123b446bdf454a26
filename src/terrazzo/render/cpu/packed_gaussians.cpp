#include "terrazzo/render/cpu/packed_gaussians.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "terrazzo/core/parallel.h"
#include "terrazzo/core/spatial_order.h"

namespace terrazzo::cpu {
namespace {

// Rounds to the nearest half float. NaN gives 0, and what is too large the largest.
uint16_t halfOf(float value) {
  constexpr float kLargest = 65504;
  constexpr float kSmallestNormal = 0x1p-14F;
  const float size = std::abs(value) > 0 ? std::min(std::abs(value), kLargest) : 0;
  const uint32_t normal = (std::bit_cast<uint32_t>(size) + 0x1000 - (112U << 23)) >> 13;
  const uint32_t subnormal = std::bit_cast<uint32_t>(size + 0.5F) - std::bit_cast<uint32_t>(0.5F);
  return (std::bit_cast<uint32_t>(value) >> 16 & 0x8000) | (size < kSmallestNormal ? subnormal : normal);
}

// Gram-Schmidt on the rows of `axes`.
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

// The file's order is unrelated to the groups', so every splat is a miss in the cache unless it is asked for early.
void prefetchSplats(const Gaussians& gaussians, std::span<const uint32_t> splats) {
  constexpr size_t kColorsACacheLine = 5;
  for (const uint32_t splat : splats) {
    __builtin_prefetch(&gaussians.positions[splat]);
    __builtin_prefetch(&gaussians.logScales[splat]);
    __builtin_prefetch(&gaussians.rotations[splat]);
    __builtin_prefetch(&gaussians.opacityLogits[splat]);
    for (size_t k = 0; k < gaussians.shCount(); k += kColorsACacheLine) __builtin_prefetch(&gaussians.shOf(splat)[k]);
  }
}

std::span<const uint32_t> membersOf(const PackedGaussians& packed, size_t group) {
  const std::span<const uint32_t> rest = std::span(packed.fileIndices).subspan(group * kLanes);
  return rest.first(std::min<size_t>(kLanes, rest.size()));
}

void packGroup(const Gaussians& gaussians, size_t index, PackedGaussians& packed) {
  GaussianGroup& group = packed.groups[index];
  group = {};
  group.log2Opacity.fill(-std::numeric_limits<float>::infinity());
  ShortLanes* sh = &packed.sh[index * packed.shPerGroup()];
  std::fill_n(sh, packed.shPerGroup(), ShortLanes{});

  std::array<Vec4d, kLanes> balls{};
  int lanes = 0;
  for (const uint32_t splat : membersOf(packed, index)) {
    const int lane = lanes++;
    const Mat3d axes = gaussians.axes(splat);
    const Vec3d variances(glm::dot(axes[0], axes[0]), glm::dot(axes[1], axes[1]), glm::dot(axes[2], axes[2]));
    balls[lane] = Vec4d(gaussians.positions[splat], 0);
    if (!std::isfinite(variances.x + variances.y + variances.z)) continue;
    balls[lane].w = kGaussianReach * std::sqrt(std::max({variances.x, variances.y, variances.z}));
    for (int axis = 0; axis < 3; ++axis) group.position[axis][lane] = gaussians.positions[splat][axis];
    storeFactor(axes, group, lane);
    group.log2Opacity[lane] = std::log2(opacityFromLogit(gaussians.opacityLogits[splat]));
    ShortLanes* next = sh;
    for (const Vec3& color : gaussians.shOf(splat)) {
      for (int channel = 0; channel < 3; ++channel) (*next++)[lane] = halfOf(color[channel]);
    }
  }
  packed.bounds.enclose(index, std::span(balls).first(lanes));
}

}  // namespace

PackedGaussians::PackedGaussians(std::vector<uint32_t> order, int degree, bool isAntialiased)
    : shDegree(degree),
      antialiased(isAntialiased),
      fileIndices(std::move(order)),
      bounds(groupsFor(fileIndices.size())),
      groups(bounds.size()),
      sh(bounds.size() * shPerGroup()) {}

PackedGaussians::PackedGaussians(const Gaussians& gaussians)
    : PackedGaussians(spatialOrder(gaussians.positions, kLanes), gaussians.shDegree, gaussians.antialiased) {
  constexpr size_t kGroupsATask = 256;
  parallelRanges(bounds.size(), kGroupsATask, [&](size_t begin, size_t end) {
    for (size_t group = begin; group < end; ++group) {
      if (group + 1 < end) prefetchSplats(gaussians, membersOf(*this, group + 1));
      packGroup(gaussians, group, *this);
    }
  });
}

}  // namespace terrazzo::cpu
