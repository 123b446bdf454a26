// A small copy of a photograph, to guess the scene's shape from.
#pragma once

#include <memory>
#include <optional>

#include "terrazzo/io/dataset.h"
#include "terrazzo/io/dataset/photo_cache.h"
#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

struct Thumbnail {
  enum Content : uint8_t {
    kMasked,
    kEmpty,      // transparent
    kExplained,  // by the fixed meshes
    kUnexplained,
  };

  std::shared_ptr<const Photo> photo;
  Image<Content> contents;
  FloatImage wall;  // the depth of what is fixed, where that hides all behind it, or else 0; may be empty

  const Camera& camera() const { return photo->camera; }
  Content contentAt(const glm::ivec2& pixel) const { return *contents.pixel(pixel.x, pixel.y); }

  Vec3 colorAt(const glm::ivec2& pixel) const {
    const uint8_t* rgb = photo->color.pixel(pixel.x, pixel.y);
    return Vec3(rgb[0], rgb[1], rgb[2]) / 255.0F;
  }

  // A point that misses the picture by less than `margin` of its size gets the nearest pixel.
  std::optional<glm::ivec2> pixelOf(const Vec3d& point, double margin = 0) const {
    const Vec3d seen = (point - camera().position) * camera().worldFromCamera;
    const Vec2d at = Vec2d(seen) / seen.z * camera().focal + camera().principal;
    const Vec2d size(camera().width, camera().height);
    const Vec2d outside = glm::abs(at / size - 0.5) - 0.5;
    if (!(seen.z > 0 && outside.x < margin && outside.y < margin)) return {};
    return glm::clamp(at, Vec2d(0), size - 1.0);
  }

  // What one unit of depth adds to a point seen through the pixel.
  Vec3d rayThrough(const glm::ivec2& pixel) const {
    return camera().worldFromCamera * Vec3d((Vec2d(pixel) + 0.5 - camera().principal) / camera().focal, 1);
  }
};

// Of all the views, or of an even choice among very many.
std::vector<Thumbnail> someThumbnails(PhotoCache& photos, int reduction, const Workspace& workspace,
                                      const ProgressListener& listener);

// 1 for each square of `side` pixels that a point falls in.
ByteImage cellsWithPoints(const Thumbnail& thumbnail, std::span<const DatasetPoint> points, int side);

}  // namespace terrazzo::train
