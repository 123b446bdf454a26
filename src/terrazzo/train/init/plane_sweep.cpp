#include "terrazzo/train/init/plane_sweep.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace terrazzo::train {
namespace {

constexpr int kPatchRadius = 2;
constexpr int kNoPlane = -1;
constexpr float kUnseen = -1;         // the grey of a pixel that shows no surface
constexpr float kWorstMatch = 1;      // of a patch that is unrelated, hidden or out of view
constexpr float kLevelsPerCost = 60;  // in the cost volume

// It has an extra column and row, so that bilinear samples need no test at the edge.
FloatImage paddedGrey(const Thumbnail& thumbnail) {
  const int width = thumbnail.camera().width;
  const int height = thumbnail.camera().height;
  FloatImage grey(width + 1, height + 1, 1);
  for (int y = 0; y <= height; ++y) {
    for (int x = 0; x <= width; ++x) {
      const glm::ivec2 pixel(std::min(x, width - 1), std::min(y, height - 1));
      const Vec3 color = thumbnail.colorAt(pixel);
      *grey.pixel(x, y) = thumbnail.contentAt(pixel) <= Thumbnail::kEmpty ? kUnseen : (color.r + color.g + color.b) / 3;
    }
  }
  return grey;
}

// Replaces each value by the mean of its patch. At the ends of a row, patches wrap into the next.
void averagePatches(std::vector<float>& values, size_t width, std::vector<float>& scratch) {
  constexpr size_t kSide = 2 * kPatchRadius + 1;
  const auto pass = [](const std::vector<float>& from, size_t stride, std::vector<float>& to) {
    const size_t margin = kPatchRadius * stride;
    if (from.size() <= 2 * margin) {
      to = from;
      return;
    }
    const float* __restrict in = from.data();
    float* __restrict out = to.data() + margin;
    for (size_t i = 0; i < from.size() - 2 * margin; ++i) {
      float sum = 0;
      for (size_t tap = 0; tap < kSide; ++tap) sum += in[i + tap * stride];
      out[i] = sum * (1.0F / kSide);
    }
    std::copy_n(from.begin(), margin, to.begin());
    std::copy_n(from.end() - static_cast<ptrdiff_t>(margin), margin, to.end() - static_cast<ptrdiff_t>(margin));
  };
  scratch.resize(values.size());
  pass(values, 1, scratch);
  pass(scratch, width, values);
}

// Compares the patches of one photograph with those of others.
class PatchMatcher {
 public:
  explicit PatchMatcher(const Thumbnail& own) : camera_(own.camera()) {
    const FloatImage grey = paddedGrey(own);
    for (int y = 0; y < camera_.height; ++y) grey_.insert(grey_.end(), grey.pixel(0, y), grey.pixel(camera_.width, y));
    means_ = grey_;
    for (const float value : grey_) variances_.push_back(value * value);
    averagePatches(means_, camera_.width, scratch_);
    averagePatches(variances_, camera_.width, scratch_);
    for (size_t i = 0; i < grey_.size(); ++i) variances_[i] -= means_[i] * means_[i];
    warped_ = squares_ = products_ = grey_;
  }

  // Returns the cost of each pixel if it lies on the plane. Like SSIM, it compares structure apart from brightness, so
  // exposure matters little, and a plain patch matches only a plain one.
  const std::vector<float>& costsOn(double inverseDepth, const Camera& source, const FloatImage& sourceGrey) {
    constexpr float kNoiseVariance = 5e-5F;
    constexpr float kMostForBrightness = 0.25F;
    warp(inverseDepth, source, sourceGrey);
    for (size_t i = 0; i < grey_.size(); ++i) {
      squares_[i] = warped_[i] * warped_[i];
      products_[i] = warped_[i] * grey_[i];
    }
    for (std::vector<float>* values : {&warped_, &squares_, &products_})
      averagePatches(*values, camera_.width, scratch_);
    float* __restrict costs = scratch_.data();
    for (size_t i = 0; i < grey_.size(); ++i) {
      const float variances = variances_[i] + squares_[i] - warped_[i] * warped_[i];
      const float covariance = products_[i] - warped_[i] * means_[i];
      const float structure = (variances - 2 * covariance) / (std::abs(variances) + kNoiseVariance);
      const float brightness = std::abs(warped_[i] - means_[i]);
      const float cost = structure + std::max(std::min(2 * brightness, kMostForBrightness), brightness);
      costs[i] = std::min(std::abs(cost), kWorstMatch);
    }
    return scratch_;
  }

 private:
  void warp(double inverseDepth, const Camera& source, const FloatImage& grey) {
    const auto indicesOfRay = [](const Camera& camera) {
      return Mat3d(camera.focal.x, 0, 0, 0, camera.focal.y, 0, camera.principal.x - 0.5, camera.principal.y - 0.5, 1);
    };
    const Mat3d fromWorld = indicesOfRay(source) * glm::transpose(source.worldFromCamera);
    Mat3d exact = fromWorld * camera_.worldFromCamera * glm::inverse(indicesOfRay(camera_));
    exact[2] += fromWorld * (camera_.position - source.position) * inverseDepth;
    const Mat3 homography(exact);
    const Vec2 last(source.width - 1, source.height - 1);
    const int width = camera_.width;
    float* __restrict columns = squares_.data();
    float* __restrict rows = products_.data();
    for (int y = 0; y < camera_.height; ++y) {
      const Vec3 start = homography[1] * static_cast<float>(y) + homography[2];
      for (int x = 0; x < width; ++x) {
        const Vec3 at = start + homography[0] * static_cast<float>(x);
        const float scale = 1 / std::max(at.z, 1e-9F);
        columns[x] = at.x * scale;
        rows[x] = at.y * scale;
      }
      float* __restrict out = &warped_[static_cast<size_t>(y) * width];
      for (int x = 0; x < width; ++x) {
        if (!(columns[x] >= 0 && rows[x] >= 0 && columns[x] <= last.x && rows[x] <= last.y)) {
          out[x] = kUnseen;
          continue;
        }
        const glm::ivec2 corner(columns[x], rows[x]);
        const float* upper = grey.values.data() + static_cast<ptrdiff_t>(corner.y) * grey.width + corner.x;
        const float* lower = upper + grey.width;
        const float across = columns[x] - static_cast<float>(corner.x);
        const float above = upper[0] + across * (upper[1] - upper[0]);
        const float below = lower[0] + across * (lower[1] - lower[0]);
        out[x] = above + (rows[x] - static_cast<float>(corner.y)) * (below - above);
      }
    }
  }

  const Camera& camera_;
  std::vector<float> grey_;
  std::vector<float> means_;
  std::vector<float> variances_;
  std::vector<float> warped_;
  std::vector<float> squares_;
  std::vector<float> products_;
  std::vector<float> scratch_;
};

// Returns an image with a channel for each plane. Only the best two sources count, since the others may be occluded.
ByteImage costVolume(const Thumbnail& own, std::span<const Thumbnail* const> sources, const SweptPlanes& planes) {
  std::vector<FloatImage> greys;
  for (const Thumbnail* source : sources) greys.push_back(paddedGrey(*source));
  PatchMatcher matcher(own);
  ByteImage volume(own.camera().width, own.camera().height, planes.count);
  const size_t pixels = own.contents.values.size();
  std::vector<float> best;
  std::vector<float> second;
  for (int plane = 0; plane < planes.count; ++plane) {
    best.assign(pixels, kWorstMatch);
    second.assign(pixels, kWorstMatch);
    for (size_t source = 0; source < sources.size(); ++source) {
      const std::vector<float>& costs =
          matcher.costsOn(planes.first + plane * planes.step, sources[source]->camera(), greys[source]);
      for (size_t i = 0; i < pixels; ++i) {
        const float cost = costs[i];
        const float least = best[i];
        const float next = second[i];
        second[i] = std::min(next, std::max(least, cost));
        best[i] = std::min(least, cost);
      }
    }
    uint8_t* __restrict out = volume.values.data() + plane;
    for (size_t i = 0; i < pixels; ++i)
      out[i * planes.count] = static_cast<uint8_t>((best[i] + second[i]) * (kLevelsPerCost / 2));
  }
  return volume;
}

// Adds to `sums` the cost of the cheapest path of planes that reaches each pixel of a line.
void addPathCosts(const uint8_t* costs, int16_t* sums, int length, ptrdiff_t stride, int planes) {
  constexpr int16_t kSlopePenalty = 8;  // in levels, for a change of one plane
  constexpr int16_t kJumpPenalty = 80;
  std::vector<int16_t> before(planes + 2);
  before.front() = before.back() = INT16_MAX / 2;
  std::vector<int16_t> now = before;
  int16_t least = 0;
  for (int i = 0; i < length; ++i) {
    const uint8_t* __restrict own = costs + i * stride;
    const int16_t* __restrict from = before.data();
    int16_t* __restrict to = now.data() + 1;
    int16_t* __restrict total = sums + i * stride;
    const auto jump = static_cast<int16_t>(least + kJumpPenalty);
    int16_t nextLeast = INT16_MAX;
    for (int plane = 0; plane < planes; ++plane) {
      const int16_t lower = from[plane];
      const int16_t same = from[plane + 1];
      const int16_t higher = from[plane + 2];
      const auto slope = static_cast<int16_t>(std::min(lower, higher) + kSlopePenalty);
      const auto cost = static_cast<int16_t>(own[plane] + std::min(std::min(same, slope), jump) - least);
      to[plane] = cost;
      total[plane] = static_cast<int16_t>(total[plane] + cost);
      nextLeast = std::min(nextLeast, cost);
    }
    least = nextLeast;
    before.swap(now);
  }
}

Image<int16_t> smoothed(const ByteImage& volume) {
  Image<int16_t> sums(volume.width, volume.height, volume.channels);
  const auto add = [&](int x, int y, int length, ptrdiff_t pixelStride) {
    addPathCosts(volume.pixel(x, y), sums.pixel(x, y), length, pixelStride * volume.channels, volume.channels);
  };
  for (int y = 0; y < volume.height; ++y) {
    add(0, y, volume.width, 1);
    add(volume.width - 1, y, volume.width, -1);
  }
  for (int x = 0; x < volume.width; ++x) {
    add(x, 0, volume.height, volume.width);
    add(x, volume.height - 1, volume.height, -volume.width);
  }
  return sums;
}

// Smoothing also carries an object's depth out over the plain background behind it. So this forgets the planes of each
// cell whose own costs would be as low on some farther plane.
void dropUnfounded(const ByteImage& volume, Image<int>& chosen) {
  constexpr int kCellSide = 6;
  constexpr int kDistinctPlanes = 4;
  constexpr int kLeastLead = 2;  // in levels, for each pixel
  std::vector<int> sums(volume.channels);
  for (int top = 0; top < volume.height; top += kCellSide) {
    for (int left = 0; left < volume.width; left += kCellSide) {
      const auto forEachChosen = [&](const auto& visit) {
        for (int y = top; y < std::min(top + kCellSide, volume.height); ++y) {
          for (int x = left; x < std::min(left + kCellSide, volume.width); ++x) {
            if (int& plane = *chosen.pixel(x, y); plane != kNoPlane) visit(volume.pixel(x, y), plane);
          }
        }
      };
      std::ranges::fill(sums, 0);
      int toBeat = 0;
      forEachChosen([&](const uint8_t* costs, int plane) {
        std::transform(sums.begin(), sums.end(), costs, sums.begin(), std::plus<>());
        toBeat += costs[plane] + kLeastLead;
      });
      const auto firstRival = std::ranges::find_if(sums, [&](int sum) { return sum < toBeat; }) - sums.begin();
      forEachChosen(
          [&](const uint8_t*, int& plane) { plane = firstRival <= plane - kDistinctPlanes ? kNoPlane : plane; });
    }
  }
}

}  // namespace

FloatImage sweepPlanes(const Thumbnail& own, std::span<const Thumbnail* const> sources, const SweptPlanes& planes) {
  constexpr float kWorstAccepted = 0.8F * kLevelsPerCost;
  const ByteImage volume = costVolume(own, sources, planes);
  const Image<int16_t> sums = smoothed(volume);
  Image<int> chosen(volume.width, volume.height, 1);
  for (size_t pixel = 0; pixel < chosen.values.size(); ++pixel) {
    const int16_t* costs = &sums.values[pixel * planes.count];
    const auto plane = static_cast<int>(std::min_element(costs, costs + planes.count) - costs);
    const bool matches = plane < planes.count - 1 && volume.values[pixel * planes.count + plane] <= kWorstAccepted;
    chosen.values[pixel] = matches && own.contents.values[pixel] >= Thumbnail::kExplained ? plane : kNoPlane;
  }
  dropUnfounded(volume, chosen);

  FloatImage inverseDepths(volume.width, volume.height, 1);
  for (size_t pixel = 0; pixel < chosen.values.size(); ++pixel) {
    const int plane = chosen.values[pixel];
    if (plane == kNoPlane) continue;
    const int16_t* costs = &sums.values[pixel * planes.count];
    // The vertex of a parabola through three costs lies between the planes.
    const double curvature = plane > 0 ? costs[plane - 1] - 2 * costs[plane] + costs[plane + 1] : 0;
    const double offset = curvature > 0 ? (costs[plane - 1] - costs[plane + 1]) / (2 * curvature) : 0;
    inverseDepths.values[pixel] = static_cast<float>(planes.first + (plane + offset) * planes.step);
  }
  return inverseDepths;
}

}  // namespace terrazzo::train
