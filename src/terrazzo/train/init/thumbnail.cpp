#include "terrazzo/train/init/thumbnail.h"

#include <cmath>

#include "terrazzo/core/parallel.h"
#include "terrazzo/io/dataset/resample.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::train {
namespace {

// What a mask hides is made black, so that it cannot affect training.
std::shared_ptr<const Photo> smallCopy(const std::shared_ptr<const Photo>& photo, double pixels) {
  if (!photo) return nullptr;
  auto small = std::make_shared<Photo>(*photo);
  const double factor = std::sqrt(photo->camera.width * (photo->camera.height / pixels));
  if (factor > 1) resizePhoto(*small, reducedCamera(photo->camera, factor));
  for (size_t pixel = 0; pixel < small->mask.values.size(); ++pixel) {
    if (small->mask.values[pixel] == 0) std::fill_n(&small->color.values[4 * pixel], 3, 0);
  }
  return small;
}

void classify(Thumbnail& thumbnail, const DrawList& fixed, Renderer& renderer) {
  constexpr float kSameColor = 0.08F;
  const Photo& photo = *thumbnail.photo;
  thumbnail.contents = {photo.color.width, photo.color.height, 1};
  const Frame meshes = fixed.instances.empty() ? Frame{} : renderer.render(fixed, photo.camera, {.depth = true});
  thumbnail.opaqueDepth = meshes.depth;
  thumbnail.depth = photo.depth;
  for (size_t i = 0; i < thumbnail.contents.values.size(); ++i) {
    const auto rgbaOf = [i](const ByteImage& image) {
      const uint8_t* rgba = &image.values[4 * i];
      return Vec4(rgba[0], rgba[1], rgba[2], rgba[3]) / 255.0F;
    };
    if (!meshes.color.empty() && rgbaOf(meshes.color).a < 1) thumbnail.opaqueDepth.values[i] = 0;
    const bool explained =
        !meshes.color.empty() && glm::distance(rgbaOf(meshes.color), rgbaOf(photo.color)) < kSameColor;
    const int mask = photo.mask.empty() ? kMaskNear : photo.mask.values[i];
    thumbnail.contents.values[i] = mask == 0                                        ? Thumbnail::kMasked
                                   : mask == kMaskFar || rgbaOf(photo.color).a == 0 ? Thumbnail::kEmpty
                                   : mask == kMaskMaybeFar                          ? Thumbnail::kMaybeFar
                                   : explained                                      ? Thumbnail::kExplained
                                                                                    : Thumbnail::kUnexplained;
  }
}

}  // namespace

std::vector<Thumbnail> loadThumbnails(PhotoCache& photos, int reduction, double pixels,
                                      const ProgressListener& listener) {
  constexpr size_t kMostPhotos = 128;
  std::vector<Thumbnail> thumbnails(std::min(photos.views().size(), kMostPhotos));
  Progress progress(listener, "Reading photographs", thumbnails.size());
  parallelTasks(thumbnails.size(), [&](size_t index, int) {
    Thumbnail& thumbnail = thumbnails[index];
    thumbnail.view = index * photos.views().size() / thumbnails.size();
    thumbnail.photo = smallCopy(photos.getIfReadable(thumbnail.view, reduction), pixels);
    progress.advance();
  });
  std::erase_if(thumbnails, [](const Thumbnail& thumbnail) { return !thumbnail.photo; });
  if (thumbnails.empty()) thumbnails.push_back({photos.get(0, reduction)});  // this throws the cause
  return thumbnails;
}

void classifyPixels(std::span<Thumbnail> thumbnails, const FarField& farField, const DrawList& fixed) {
  const std::unique_ptr<Renderer> renderer = Renderer::create();
  for (Thumbnail& thumbnail : thumbnails) {
    if (!farField.empty()) {
      auto marked = std::make_shared<Photo>(*thumbnail.photo);
      farField.mark(*marked);
      thumbnail.photo = std::move(marked);
    }
    classify(thumbnail, fixed, *renderer);
  }
}

float detailAt(const Thumbnail& thumbnail, const glm::ivec2& pixel) {
  const glm::ivec2 last(thumbnail.camera().width - 1, thumbnail.camera().height - 1);
  float sum = 0;
  const ByteImage& mask = thumbnail.photo->mask;
  for (const glm::ivec2 offset : {glm::ivec2(1, 0), glm::ivec2(-1, 0), glm::ivec2(0, 1), glm::ivec2(0, -1)}) {
    const glm::ivec2 other = glm::clamp(pixel + offset, glm::ivec2(0), last);
    if (mask.empty() || *mask.pixel(other.x, other.y) > 0)
      sum += glm::distance(thumbnail.colorAt(pixel), thumbnail.colorAt(other));
  }
  return sum / 4;
}

ByteImage cellsWithPoints(const Thumbnail& thumbnail, std::span<const DatasetPoint> points, int side) {
  ByteImage cells((thumbnail.camera().width + side - 1) / side, (thumbnail.camera().height + side - 1) / side, 1);
  for (const DatasetPoint& point : points) {
    const std::optional<glm::ivec2> pixel = thumbnail.pixelOf(point.position);
    if (pixel && thumbnail.hasColor(*pixel, point.color)) *cells.pixel(pixel->x / side, pixel->y / side) = 1;
  }
  return cells;
}

}  // namespace terrazzo::train
