#include "terrazzo/train/views/far_field.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "terrazzo/train/methods/constants.h"

namespace terrazzo::train {
namespace {

using Photos = std::span<const std::shared_ptr<const Photo>>;
using Levels = glm::ivec3;

constexpr double kLowestSkySine = -0.1;  // of the elevation; the up direction is only an estimate
constexpr int kSmoothStep = 10;          // in levels, from a pixel of the sky to the next

Levels levelsAt(const Photo& photo, size_t pixel) {
  const uint8_t* rgb = &photo.color.values[4 * pixel];
  return {rgb[0], rgb[1], rgb[2]};
}

int largestDifference(const Levels& a, const Levels& b) {
  const Levels difference = glm::abs(a - b);
  return std::max({difference.r, difference.g, difference.b});
}

size_t pixelCount(const Photo& photo) { return photo.color.values.size() / 4; }
bool isIgnored(const Photo& photo, size_t pixel) { return !photo.mask.empty() && photo.mask.values[pixel] == 0; }

// Returns an image with 1 for each pixel that is not ignored, and whose index passes the test.
ByteImage pixelsWhere(const Photo& photo, const auto& passes) {
  ByteImage chosen(photo.color.width, photo.color.height, 1);
  for (size_t pixel = 0; pixel < chosen.values.size(); ++pixel)
    chosen.values[pixel] = !isIgnored(photo, pixel) && passes(pixel) ? 1 : 0;
  return chosen;
}

// Gives each pixel `value` if one within `radius` has it. That dilates with 1, and erodes with 0.
void spread(ByteImage& image, uint8_t value, int radius) {
  const auto along = [&](uint8_t* first, int count, ptrdiff_t stride) {
    for (int i = 0, left = 0; i < count; ++i) {
      left = first[i * stride] == value ? radius + 1 : left - 1;
      if (left > 0) first[i * stride] = value;
    }
  };
  for (int y = 0; y < image.height; ++y) {
    along(image.pixel(0, y), image.width, 1);
    along(image.pixel(image.width - 1, y), image.width, -1);
  }
  for (int x = 0; x < image.width; ++x) {
    along(image.pixel(x, 0), image.height, image.width);
    along(image.pixel(x, image.height - 1), image.height, -image.width);
  }
}

// The pixels just inside the picture's edge. Undistortion masks the edge itself, so these are the first that are kept.
std::vector<size_t> borderOf(const Photo& photo) {
  const ptrdiff_t width = photo.color.width;
  const ptrdiff_t height = photo.color.height;
  std::vector<size_t> border;
  const auto addFirstKept = [&](ptrdiff_t first, ptrdiff_t stride, ptrdiff_t count) {
    for (ptrdiff_t i = 0; i <= count / 8; ++i) {
      if (!isIgnored(photo, first + i * stride)) return border.push_back(first + i * stride);
    }
  };
  for (ptrdiff_t x = 0; x < width; ++x) {
    addFirstKept(x, width, height);
    addFirstKept((height - 1) * width + x, -width, height);
  }
  for (ptrdiff_t y = 0; y < height; ++y) {
    addFirstKept(y * width, 1, width);
    addFirstKept((y + 1) * width - 1, -1, width);
  }
  return border;
}

// Returns the pixels of each connected region of `chosen` that reaches the border and is more than a speck. Two
// neighbours are connected if their colours differ by at most `step`.
std::vector<std::vector<size_t>> regionsAtBorder(const Photo& photo, ByteImage chosen, int step) {
  constexpr size_t kSpecksPerPicture = 500;
  const auto width = static_cast<size_t>(chosen.width);
  std::vector<std::vector<size_t>> regions;
  for (const size_t seed : borderOf(photo)) {
    if (std::exchange(chosen.values[seed], 0) == 0) continue;
    std::vector<size_t> region{seed};
    for (size_t next = 0; next < region.size(); ++next) {
      const size_t pixel = region[next];
      const auto visit = [&](size_t other) {
        if (chosen.values[other] == 0 || largestDifference(levelsAt(photo, pixel), levelsAt(photo, other)) > step)
          return;
        chosen.values[other] = 0;
        region.push_back(other);
      };
      if (pixel % width > 0) visit(pixel - 1);
      if (pixel % width + 1 < width) visit(pixel + 1);
      if (pixel >= width) visit(pixel - width);
      if (pixel + width < chosen.values.size()) visit(pixel + width);
    }
    if (region.size() * kSpecksPerPicture >= chosen.values.size()) regions.push_back(std::move(region));
  }
  return regions;
}

int reachOfSmoothness(const Photo& photo) { return 1 + photo.color.height / 150; }

// Returns 1 where the colour changes only slowly, and no edge is near.
ByteImage smoothPixels(const Photo& photo) {
  constexpr int kLargestChange = 6;  // in levels
  const int reach = reachOfSmoothness(photo);
  const auto width = static_cast<size_t>(photo.color.width);
  ByteImage smooth = pixelsWhere(photo, [&](size_t pixel) {
    const auto isLike = [&](size_t other) {
      return isIgnored(photo, other) ||
             largestDifference(levelsAt(photo, pixel), levelsAt(photo, other)) <= kLargestChange;
    };
    return (pixel % width + reach >= width || isLike(pixel + reach)) &&
           (pixel + reach * width >= pixelCount(photo) || isLike(pixel + reach * width));
  });
  for (size_t pixel = 0; pixel < pixelCount(photo); ++pixel) smooth.values[pixel] |= isIgnored(photo, pixel) ? 1 : 0;
  spread(smooth, 0, reach);  // closes the gaps in a faint outline
  return smooth;
}

bool isAboveHorizon(const Photo& photo, size_t pixel, const Vec3d& up) {
  const Camera& camera = photo.camera;
  const glm::ivec2 place(pixel % camera.width, pixel / camera.width);
  const Vec3d ray((Vec2d(place) + 0.5 - camera.principal) / camera.focal, 1);
  return glm::dot(up * camera.worldFromCamera, ray) > kLowestSkySine * glm::length(ray);
}

// Cameras that all look down tilt their mean up direction. But a photographer keeps one side of the picture level, so
// this returns the direction near `mean` that is most perpendicular to those sides.
Vec3d levelledUp(Photos photos, const Vec3d& mean) {
  constexpr double kTrustInMean = 0.02;
  Mat3d spreadOfSides(kTrustInMean * static_cast<double>(photos.size()));
  for (const auto& photo : photos) {
    const Mat3d& axes = photo->camera.worldFromCamera;
    const Vec3d side = axes[std::abs(glm::dot(axes[0], mean)) <= std::abs(glm::dot(axes[1], mean)) ? 0 : 1];
    spreadOfSides += glm::outerProduct(side, side);
  }
  return glm::normalize(glm::inverse(spreadOfSides) * mean);
}

// A sky is white or blue, never warm.
bool isCool(const Levels& color) { return color.b + 8 >= std::max(color.r, color.g); }
bool isDeepBlue(const Levels& color) { return color.b >= 120 && 2 * color.r <= color.b; }

// Walls reach below the horizon, which a sky does not.
std::vector<std::vector<size_t>> skyRegions(const Photo& photo, ByteImage chosen, const Vec3d& up) {
  constexpr size_t kPixelsPerLowPixel = 10;
  std::vector<std::vector<size_t>> regions = regionsAtBorder(photo, std::move(chosen), kSmoothStep);
  std::erase_if(regions, [&](const std::vector<size_t>& region) {
    const auto isLow = [&](size_t pixel) { return !isAboveHorizon(photo, pixel, up); };
    return kPixelsPerLowPixel * static_cast<size_t>(std::ranges::count_if(region, isLow)) > region.size();
  });
  return regions;
}

// Counts the levels of each channel.
class Histogram {
 public:
  void add(const Levels& color) {
    for (int channel = 0; channel < 3; ++channel) ++counts_[channel][color[channel]];
    ++size_;
  }

  double size() const { return static_cast<double>(size_); }

  Levels quantile(double share) const {
    Levels levels(0);
    for (int channel = 0; channel < 3; ++channel) {
      for (size_t sum = counts_[channel][0]; static_cast<double>(sum) < share * size();)
        sum += counts_[channel][++levels[channel]];
    }
    return levels;
  }

 private:
  std::array<std::array<size_t, 256>, 3> counts_{};
  size_t size_ = 0;
};

}  // namespace

FarField::FarField(Photos photos, const std::optional<Vec3d>& up) {
  // One photograph with a transparent sky proves that nothing is far, though the others may have no sky in view.
  if (std::ranges::any_of(photos, [](const auto& photo) { return photo->hasAlpha; })) return;
  findOneColor(photos);
  if (empty()) findTurntable(photos);
  if (empty() && up) findSky(photos, levelledUp(photos, *up));
}

// A plain background has one colour all around most photographs. A wall may have one colour too, so a background that
// the subject partly hides is recognized only if it is black or white.
void FarField::findOneColor(Photos photos) {
  constexpr int kTolerance = 2;  // in levels
  constexpr double kShareOfPhotos = 0.7;
  constexpr int kRinging = 4;  // in levels, as JPEG leaves beside an edge

  std::vector<std::vector<Levels>> borders;
  std::map<std::array<int, 3>, size_t> counts;
  for (const auto& photo : photos) {
    borders.emplace_back();
    for (const size_t pixel : borderOf(*photo)) {
      const Levels color = borders.back().emplace_back(levelsAt(*photo, pixel));
      ++counts[{color.r, color.g, color.b}];
    }
  }
  if (counts.empty()) return;
  const auto [red, green, blue] = std::ranges::max_element(counts, {}, [](auto& entry) { return entry.second; })->first;
  const Levels commonest(red, green, blue);
  const auto differsLittleFrom = [&](const Levels& color) { return largestDifference(color, commonest) <= kTolerance; };
  const double shareOfBorder = differsLittleFrom(Levels(0)) || differsLittleFrom(Levels(255)) ? 0.4 : 0.8;
  const auto hasEnough = [&](const std::vector<Levels>& border) {
    return static_cast<double>(std::ranges::count_if(border, differsLittleFrom)) >
           shareOfBorder * static_cast<double>(border.size());
  };
  if (static_cast<double>(std::ranges::count_if(borders, hasEnough)) <
      kShareOfPhotos * static_cast<double>(borders.size()))
    return;
  kind_ = Kind::OneColor;
  lowest_ = commonest - (kTolerance + kRinging);
  highest_ = commonest + (kTolerance + kRinging);
  usualColor_ = Vec3(commonest) / 255.0F;
}

// A wall moves through the picture when the camera turns, and its shading and corners with it. So this looks for
// photographs from well apart whose borders are the same.
void FarField::findTurntable(Photos photos) {
  constexpr double kLargestCosine = 0.7;  // of the angle between two views
  constexpr int kTolerance = 12;          // in levels
  constexpr double kShareOfBorder = 0.85;
  Histogram colors;
  size_t twinned = 0;
  for (const auto& photo : photos) {
    const std::vector<size_t> border = borderOf(*photo);
    const auto isTwin = [&](const std::shared_ptr<const Photo>& other) {
      if (other->camera.width != photo->camera.width || other->camera.height != photo->camera.height ||
          glm::dot(other->camera.worldFromCamera[2], photo->camera.worldFromCamera[2]) > kLargestCosine)
        return false;
      const auto matches = [&](size_t pixel) {
        return largestDifference(levelsAt(*photo, pixel), levelsAt(*other, pixel)) <= kTolerance;
      };
      return static_cast<double>(std::ranges::count_if(border, matches)) >
             kShareOfBorder * static_cast<double>(border.size());
    };
    if (std::ranges::none_of(photos, isTwin)) continue;
    ++twinned;
    for (const size_t pixel : border) colors.add(levelsAt(*photo, pixel));
  }
  if (2 * twinned <= photos.size()) return;
  kind_ = Kind::Turntable;
  usualColor_ = Vec3(colors.quantile(0.5)) / 255.0F;
}

// The sky lights an outdoor scene, so it is much brighter than the rest in blue. A lit ceiling is not.
void FarField::findSky(Photos photos, const Vec3d& up) {
  constexpr int kDimmestWhite = 190;
  constexpr double kLeastShare = 0.01;     // of all pixels
  constexpr size_t kLampsPerPicture = 40;  // a smaller region may be a lamp or a sheet of paper
  constexpr double kTimesTheRest = 1.4;
  constexpr double kDimmestShare = 0.05;
  constexpr int kMargin = 20;  // in levels

  Histogram sky;
  Histogram all;
  for (const auto& photo : photos) {
    const ByteImage chosen = pixelsWhere(*photo, [&](size_t pixel) {
      const Levels color = levelsAt(*photo, pixel);
      all.add(color);
      return isCool(color) && (color.b >= kDimmestWhite || isDeepBlue(color));
    });
    for (const std::vector<size_t>& region : skyRegions(*photo, chosen, up)) {
      if (region.size() * kLampsPerPicture < chosen.values.size()) continue;
      for (const size_t pixel : region) sky.add(levelsAt(*photo, pixel));
    }
  }
  if (sky.size() <= kLeastShare * all.size()) return;
  const double middleOfTheRest = (1 - sky.size() / all.size()) / 2;
  if (sky.quantile(0.5).b < kTimesTheRest * all.quantile(middleOfTheRest).b) return;
  kind_ = Kind::Sky;
  lowest_ = sky.quantile(kDimmestShare) - kMargin;
  usualColor_ = Vec3(sky.quantile(0.5)) / 255.0F;
  up_ = up;
}

bool FarField::spans(const Vec3d& direction) const {
  constexpr double kOverlap = 0.15;  // so that the rim of the dome does not show at the horizon
  return !empty() && (!isSky() || glm::dot(direction, up_) > kLowestSkySine - kOverlap);
}

void FarField::mark(Photo& photo) const {
  constexpr int kRowsPerMarginPixel = 300;
  if (empty()) return;
  const auto hasColor = [&](size_t pixel) {
    const Levels color = levelsAt(photo, pixel);
    return color == glm::clamp(color, lowest_, highest_) && (!isSky() || isCool(color));
  };
  ByteImage maybeFar = kind_ == Kind::Turntable ? smoothPixels(photo) : pixelsWhere(photo, hasColor);
  ByteImage far(maybeFar.width, maybeFar.height, 1);
  for (const auto& region : isSky() ? skyRegions(photo, maybeFar, up_) : regionsAtBorder(photo, maybeFar, 255)) {
    for (const size_t pixel : region) far.values[pixel] = 1;
  }
  // The turntable itself and pale parts of the subject are smooth too, so no pixel is sure to be far.
  if (kind_ == Kind::Turntable) {
    maybeFar = std::exchange(far, {far.width, far.height, 1});
    spread(maybeFar, 1, reachOfSmoothness(photo));
  }
  for (size_t pixel = 0; isSky() && pixel < pixelCount(photo); ++pixel) {
    if (maybeFar.values[pixel] != 0 && !isAboveHorizon(photo, pixel, up_))
      maybeFar.values[pixel] = far.values[pixel] = 0;
  }
  if (std::ranges::count(maybeFar.values, 1) == 0) return;

  // The pixels along an outline mix both sides.
  const int margin = 1 + far.height / kRowsPerMarginPixel;
  spread(far, 0, margin);
  spread(maybeFar, 1, margin);
  ByteImage mask(far.width, far.height, 1);
  for (size_t pixel = 0; pixel < pixelCount(photo); ++pixel) {
    mask.values[pixel] = isIgnored(photo, pixel)       ? 0
                         : far.values[pixel] != 0      ? kMaskFar
                         : maybeFar.values[pixel] != 0 ? kMaskMaybeFar
                                                       : kMaskNear;
  }
  photo.mask = std::move(mask);
}

}  // namespace terrazzo::train
