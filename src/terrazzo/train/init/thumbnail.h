// A small copy of a photograph, from which initialization and the free-space regularizer estimate the scene's shape.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>

#include "terrazzo/io/dataset.h"
#include "terrazzo/io/dataset/photo_cache.h"
#include "terrazzo/train/methods/method.h"
#include "terrazzo/train/views/far_field.h"

namespace terrazzo::train {

struct Thumbnail {
  enum Content : uint8_t {
    kMasked,
    kEmpty,  // transparent, or far
    kMaybeFar,
    kExplained,  // by the fixed meshes
    kUnexplained,
  };

  std::shared_ptr<const Photo> photo;
  Image<Content> contents;
  // This is the depth of the fixed meshes where they are opaque, and 0 elsewhere. It may be empty.
  FloatImage opaqueDepth;
  // This is the measured depth, or that on which stereo agrees with other views, and 0 elsewhere. It may be empty.
  FloatImage depth;
  size_t view = 0;  // among the training views

  const Camera& camera() const { return photo->camera; }
  bool isCutOut() const { return 2 * std::ranges::count(contents.values, kEmpty) > std::ssize(contents.values); }
  Content contentAt(const glm::ivec2& pixel) const { return *contents.pixel(pixel.x, pixel.y); }

  Vec3 colorAt(const glm::ivec2& pixel) const {
    const uint8_t* rgb = photo->color.pixel(pixel.x, pixel.y);
    return Vec3(rgb[0], rgb[1], rgb[2]) / 255.0F;
  }

  // Returns whether the pixel may show a point of this colour.
  bool hasColor(const glm::ivec2& pixel, const Vec3& color) const {
    constexpr float kTolerance = 0.15F;
    return glm::distance(colorAt(pixel), color) < kTolerance;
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

  double depthOf(const Vec3d& point) const { return glm::dot(point - camera().position, camera().worldFromCamera[2]); }

  // Returns the point in the world that the pixel's centre shows at depth `z`.
  Vec3d pointAt(const glm::ivec2& pixel, double z) const {
    return camera().position +
           camera().worldFromCamera * (z * Vec3d((Vec2d(pixel) + 0.5 - camera().principal) / camera().focal, 1));
  }

  // A splat behind an opaque mesh would get no gradient, so this moves the depth `z` in front of it.
  double beforeFixedMeshes(const glm::ivec2& pixel, double z) const {
    const double opaque = opaqueDepth.empty() ? 0 : *opaqueDepth.pixel(pixel.x, pixel.y);
    return opaque > 0 ? std::min(z, 0.99 * opaque) : z;
  }
};

// Returns thumbnails of all the views, or of an evenly spread sample if there are very many. They are read at
// `reduction`, and then shrunk to at most `pixels` each. Only `photo` and `view` are set.
std::vector<Thumbnail> loadThumbnails(PhotoCache& photos, int reduction, double pixels,
                                      const ProgressListener& listener);

// Marks the far field in their photographs, and sets the rest. `fixed` is what stands in the scene already.
void classifyPixels(std::span<Thumbnail> thumbnails, const FarField& farField, const DrawList& fixed);

// Returns how much the colour changes about a pixel, from 0 to about 1.
float detailAt(const Thumbnail& thumbnail, const glm::ivec2& pixel);

// Returns an image with 1 for each square of `side` pixels that a point falls in.
ByteImage cellsWithPoints(const Thumbnail& thumbnail, std::span<const DatasetPoint> points, int side);

}  // namespace terrazzo::train
