#include "terrazzo/io/dataset/resample.h"

#include <algorithm>

namespace terrazzo {
namespace {

// Calls visit(old pixel, its share) for what new pixel `index` covers, when `from` pixels become `to`.
template <class Visit>
void forCovered(int index, int from, int to, Visit visit) {
  const int begin = index * from;
  const int end = begin + from;
  for (int old = begin / to; old * to < end; ++old) {
    visit(old,
          static_cast<float>(std::min(end, (old + 1) * to) - std::max(begin, old * to)) / static_cast<float>(from));
  }
}

Vec4 premultiplied(const uint8_t* rgba) { return Vec4(rgba[0], rgba[1], rgba[2], 1) * static_cast<float>(rgba[3]); }

void storeStraight(const Vec4& sum, uint8_t* rgba) {
  const Vec4 straight(sum.a > 0 ? Vec3(sum) / sum.a : Vec3(0), sum.a);
  for (int channel = 0; channel < 4; ++channel) rgba[channel] = static_cast<uint8_t>(straight[channel] + 0.499F);
}

}  // namespace

ByteImage resizedColor(ByteImage color, int width, int height) {
  if (color.width == width && color.height == height) return color;
  ByteImage result(width, height, 4);
  std::vector<Vec4> row;
  for (int y = 0; y < height; ++y) {
    row.assign(color.width, Vec4(0));
    forCovered(y, color.height, height, [&](int old, float share) {
      for (int x = 0; x < color.width; ++x) row[x] += share * premultiplied(color.pixel(x, old));
    });
    for (int x = 0; x < width; ++x) {
      Vec4 sum(0);
      forCovered(x, color.width, width, [&](int old, float share) { sum += share * row[old]; });
      storeStraight(sum, result.pixel(x, y));
    }
  }
  return result;
}

ByteImage resizedMask(const ByteImage& mask, int width, int height) {
  ByteImage result(width, height, 1);
  std::vector<uint8_t> row;
  for (int y = 0; y < height; ++y) {
    row.assign(mask.width, 255);
    forCovered(y, mask.height, height, [&](int old, float) {
      for (int x = 0; x < mask.width; ++x) row[x] &= *mask.pixel(x, old);
    });
    for (int x = 0; x < width; ++x) {
      uint8_t& kept = *result.pixel(x, y) = 255;
      forCovered(x, mask.width, width, [&](int old, float) { kept &= row[old]; });
    }
  }
  return result;
}

FloatImage resizedDepth(const FloatImage& depth, int width, int height) {
  FloatImage result(width, height, 1);
  for (int y = 0; y < height; ++y) {
    const float* row = depth.pixel(0, (2 * y + 1) * depth.height / (2 * height));
    for (int x = 0; x < width; ++x) *result.pixel(x, y) = row[(2 * x + 1) * depth.width / (2 * width)];
  }
  return result;
}

void resizePhoto(Photo& photo, const Camera& camera) {
  photo.camera = camera;
  photo.color = resizedColor(std::move(photo.color), camera.width, camera.height);
  if (!photo.mask.empty()) photo.mask = resizedMask(photo.mask, camera.width, camera.height);
  if (!photo.depth.empty()) photo.depth = resizedDepth(photo.depth, camera.width, camera.height);
}

void sampleColor(const ByteImage& color, const Vec2d& at, uint8_t* rgba) {
  const glm::ivec2 last(color.width - 1, color.height - 1);
  const Vec2d place = glm::clamp(at - 0.5, Vec2d(0), Vec2d(last));
  const glm::ivec2 low(place);
  const glm::ivec2 high = glm::min(low + 1, last);
  const Vec2 share(place - Vec2d(low));
  const auto along = [&](int y) {
    return glm::mix(premultiplied(color.pixel(low.x, y)), premultiplied(color.pixel(high.x, y)), share.x);
  };
  storeStraight(glm::mix(along(low.y), along(high.y), share.y), rgba);
}

}  // namespace terrazzo
