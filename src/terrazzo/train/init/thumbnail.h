// A small copy of a photograph, from which initialization and the free-space regularizer estimate the scene's shape.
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
  // This is the depth of the fixed meshes where they are opaque, and 0 elsewhere. It may be empty.
  FloatImage opaqueDepth;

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

  // Returns the ray through the pixel's centre, in the world, scaled to a depth of 1.
  Vec3d rayThrough(const glm::ivec2& pixel) const {
    return camera().worldFromCamera * Vec3d((Vec2d(pixel) + 0.5 - camera().principal) / camera().focal, 1);
  }
};

// Returns thumbnails of all the views, or of an evenly spread sample if there are very many.
std::vector<Thumbnail> loadThumbnails(PhotoCache& photos, int reduction, const Workspace& workspace,
                                      const ProgressListener& listener);

// Returns an image with 1 for each square of `side` pixels that a point falls in.
ByteImage cellsWithPoints(const Thumbnail& thumbnail, std::span<const DatasetPoint> points, int side);

}  // namespace terrazzo::train
