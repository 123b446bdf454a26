#include "terrazzo/render/light/light_probe.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <ranges>

#include "terrazzo/core/color.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/spherical_harmonics.h"

namespace terrazzo {
namespace {

constexpr auto kPi = std::numbers::pi_v<float>;

// Filters a map to half its resolution. Beyond an edge, it goes on from the mirrored place on that edge.
std::vector<Vec4> halved(const std::vector<Vec4>& finer, int cells) {
  const auto at = [&](int x, int y) {
    if (x < 0 || x > cells) std::tie(x, y) = std::pair(x < 0 ? 1 : cells - 1, cells - y);
    if (y < 0 || y > cells) std::tie(x, y) = std::pair(cells - x, y < 0 ? 1 : cells - 1);
    return finer[y * (cells + 1) + x];
  };
  std::vector<Vec4> coarser;
  for (int y = 0; y <= cells; y += 2) {
    for (int x = 0; x <= cells; x += 2) {
      const auto row = [&](int own) { return at(x - 1, own) + 2.0F * at(x, own) + at(x + 1, own); };
      coarser.push_back((row(y - 1) + 2.0F * row(y) + row(y + 1)) / 16.0F);
    }
  }
  return coarser;
}

// Convolves a map of a level's size with the GGX lobe of a surface that is seen head on.
std::vector<Vec4> glossy(const std::vector<Vec4>& radiance, int level) {
  constexpr size_t kTexelsPerTask = 64;
  const ProbeLevel& texels = probeLevel(level);
  const float squaredWidth = std::pow(static_cast<float>(level) / (LightProbe::kLevels - 1), 4.0F);
  std::vector<Vec4> filtered(radiance.size());
  parallelRanges(filtered.size(), kTexelsPerTask, [&](size_t begin, size_t end) {
    for (size_t own = begin; own < end; ++own) {
      Vec4 sum(0);
      float weights = 0;
      for (size_t other = 0; other < radiance.size(); ++other) {
        const float cosine = glm::dot(texels.directions[own], texels.directions[other]);
        if (cosine <= 0) continue;
        const float spread = (1 + cosine) / 2 * (squaredWidth - 1) + 1;
        const float weight = texels.solidAngles[other] * cosine / (spread * spread);
        sum += weight * radiance[other];
        weights += weight;
      }
      filtered[own] = sum / weights;
    }
  });
  return filtered;
}

// The second level is too large to convolve. Its texels are about as wide as the peak of its lobe, and the lobe of the
// next level stands in for the tail.
void addTail(const std::vector<Vec4>& coarser, int cells, std::vector<Vec4>& finer) {
  constexpr float kTailShare = 0.35F;
  for (int y = 0; y <= 2 * cells; ++y) {
    for (int x = 0; x <= 2 * cells; ++x) {
      const auto row = [&](int own) {
        return coarser[own * (cells + 1) + x / 2] + coarser[own * (cells + 1) + (x + 1) / 2];
      };
      Vec4& texel = finer[y * (2 * cells + 1) + x];
      texel = glm::mix(texel, (row(y / 2) + row((y + 1) / 2)) / 4.0F, kTailShare);
    }
  }
}

// Returns the share of each texel's light that stands out: what is over the mean, and above the horizon.
std::vector<float> outstandingShares(std::span<const Vec3> radiance) {
  constexpr float kOverMean = 1.05F;  // so that an even sky has no main light
  const ProbeLevel& texels = probeLevel(0);
  double mean = 0;
  for (size_t i = 0; i < radiance.size(); ++i) mean += luminanceOf(radiance[i]) * texels.solidAngles[i] / (4 * kPi);
  std::vector<float> shares(radiance.size());
  for (size_t i = 0; i < radiance.size(); ++i) {
    const float own = luminanceOf(radiance[i]);
    if (texels.directions[i].y > 0 && own > 0)
      shares[i] = std::max(0.0F, 1 - kOverMean * static_cast<float>(mean) / own);
  }
  return shares;
}

// Finds the main light by mean shift, from the place with the most light around it. Returns each texel's share in it.
std::vector<float> findMainLight(std::span<const Vec3> radiance, LightProbe& probe) {
  constexpr int kShifts = 4;
  constexpr int kCoarseLevel = 3;
  const ProbeLevel& texels = probeLevel(0);
  std::vector<float> shares = outstandingShares(radiance);
  std::vector<Vec4> coarse(radiance.size());
  for (size_t i = 0; i < coarse.size(); ++i) coarse[i].x = shares[i] * luminanceOf(radiance[i]);
  for (int level = 0; level < kCoarseLevel; ++level) coarse = halved(coarse, LightProbe::kCells[level]);
  coarse = glossy(coarse, kCoarseLevel);
  const auto brightest = std::ranges::max_element(coarse, {}, [](const Vec4& texel) { return texel.x; });
  if (!(brightest->x > 0)) return shares;

  // The window falls to nothing from 25 to 45 degrees.
  const auto windowAt = [&](size_t i) {
    return glm::smoothstep(0.71F, 0.91F, glm::dot(texels.directions[i], probe.towardsMain));
  };
  probe.towardsMain = probeLevel(kCoarseLevel).directions[brightest - coarse.begin()];
  for (int shift = 0; shift < kShifts; ++shift) {
    Vec4d sum(0);
    for (size_t i = 0; i < shares.size(); ++i) {
      if (shares[i] == 0) continue;
      sum +=
          Vec4(texels.directions[i], 1) * (shares[i] * luminanceOf(radiance[i]) * texels.solidAngles[i] * windowAt(i));
    }
    if (!(sum.w > 0)) break;
    probe.towardsMain = glm::normalize(Vec3d(sum));
    // The mean direction of an even disc has the length (1 + cos(radius)) / 2.
    probe.mainAngle = static_cast<float>(2 * std::acos(std::min(1.0, 2 * glm::length(Vec3d(sum)) / sum.w - 1)));
  }
  for (size_t i = 0; i < shares.size(); ++i) {
    shares[i] *= windowAt(i);
    probe.mainColor += radiance[i] * (shares[i] * texels.solidAngles[i] / kPi);
  }
  return shares;
}

}  // namespace

ProbeLevel::ProbeLevel(int cells) {
  for (int y = 0; y <= cells; ++y) {
    for (int x = 0; x <= cells; ++x) {
      const Vec3 direction = LightProbe::directionOf(Vec2(x, y) * (2.0F / static_cast<float>(cells)) - 1.0F);
      // The texels of an edge are there twice.
      const float share = (x % cells == 0 ? 0.5F : 1) * (y % cells == 0 ? 0.5F : 1);
      const float stretch = glm::dot(glm::abs(direction), Vec3(1));
      directions.push_back(direction);
      solidAngles.push_back(share * stretch * stretch * stretch * 4 / static_cast<float>(cells * cells));
    }
  }
}

const ProbeLevel& probeLevel(int level) {
  static const std::vector<ProbeLevel> kLevels(LightProbe::kCells.begin(), LightProbe::kCells.end());
  return kLevels[level];
}

Vec3 LightProbe::directionOf(const Vec2& place) {
  const float up = 1 - std::abs(place.x) - std::abs(place.y);
  const float fold = std::max(-up, 0.0F);
  return glm::normalize(Vec3(place.x - std::copysign(fold, place.x), up, place.y - std::copysign(fold, place.y)));
}

LightProbe::LightProbe(std::span<const Vec3> radiance) {
  const std::vector<float> shares = findMainLight(radiance, *this);
  std::vector<Vec4> level(radiance.size());
  std::vector<Vec4> others(radiance.size());
  for (size_t i = 0; i < level.size(); ++i) {
    level[i] = {radiance[i], shares[i] * luminanceOf(radiance[i])};
    others[i] = Vec4(radiance[i] * (1 - shares[i]), 0);
  }

  others = halved(others, kCells[0]);
  for (size_t i = 0; i < others.size(); ++i) {
    const auto basis = shBasis(probeLevel(1).directions[i]);
    for (int k = 0; k < kCoefficients; ++k) {
      const float cosineLobe = k == 0 ? 1 : k < 4 ? 2.0F / 3 : 0.25F;
      diffuse[k] += Vec3(others[i]) * (static_cast<float>(basis[k]) * cosineLobe * probeLevel(1).solidAngles[i]);
    }
  }

  std::array<std::vector<Vec4>, kLevels> levels{level};
  for (int k = 1; k < kLevels; ++k) {
    if (kCells[k] < kCells[k - 1]) level = halved(level, kCells[k - 1]);
    levels[k] = k == 1 ? level : glossy(level, k);
  }
  addTail(levels[2], kCells[2], levels[1]);
  texels.reserve(firstOf(kLevels));
  for (const Vec4& texel : std::views::join(levels))
    texels.emplace_back(Vec3(texel), texel.w > 0 ? texel.w / luminanceOf(texel) : 0);
}

Vec3 LightProbe::diffuseAt(const Vec3d& normal) const {
  const auto basis = shBasis(normal);
  Vec3 color(0);
  for (int k = 0; k < kCoefficients; ++k) color += diffuse[k] * static_cast<float>(basis[k]);
  return glm::max(color, 0.0F) + mainColor * std::max(0.0F, glm::dot(Vec3(normal), towardsMain));
}

template <class Value>
std::vector<Value> sampleProbeTexels(int samples, const std::function<Value(const Vec3&)>& valueAt) {
  constexpr int kSide = LightProbe::kCells[0] + 1;
  std::vector<Value> texels(size_t{kSide} * kSide);
  parallelTasks(kSide, [&](size_t row, int) {
    for (int column = 0; column < kSide; ++column) {
      Value sum(0);
      for (int i = 0; i < samples * samples; ++i) {
        const Vec2 within = (Vec2(i % samples, i / samples) + 0.5F) / static_cast<float>(samples) - 0.5F;
        sum += valueAt(LightProbe::directionOf((Vec2(column, row) + within) * (2.0F / (kSide - 1)) - 1.0F));
      }
      texels[row * kSide + column] = sum / static_cast<float>(samples * samples);
    }
  });
  return texels;
}

template std::vector<Vec3> sampleProbeTexels(int, const std::function<Vec3(const Vec3&)>&);
template std::vector<Vec4> sampleProbeTexels(int, const std::function<Vec4(const Vec3&)>&);

}  // namespace terrazzo
