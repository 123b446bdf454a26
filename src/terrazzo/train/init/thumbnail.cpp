#include "terrazzo/train/init/thumbnail.h"

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::train {
namespace {

Thumbnail thumbnailOf(std::shared_ptr<const Photo> shared, const DrawList& fixed, Renderer& renderer) {
  constexpr float kSameColor = 0.08F;
  const Photo& photo = *shared;
  Thumbnail thumbnail{std::move(shared), {photo.color.width, photo.color.height, 1}};
  const Frame meshes = fixed.instances.empty() ? Frame{} : renderer.render(fixed, photo.camera, {.depth = true});
  thumbnail.opaqueDepth = meshes.depth;
  for (size_t i = 0; i < thumbnail.contents.values.size(); ++i) {
    const auto rgbaOf = [i](const ByteImage& image) {
      const uint8_t* rgba = &image.values[4 * i];
      return Vec4(rgba[0], rgba[1], rgba[2], rgba[3]) / 255.0F;
    };
    if (!meshes.color.empty() && rgbaOf(meshes.color).a < 1) thumbnail.opaqueDepth.values[i] = 0;
    const bool explained =
        !meshes.color.empty() && glm::distance(rgbaOf(meshes.color), rgbaOf(photo.color)) < kSameColor;
    thumbnail.contents.values[i] = !photo.mask.empty() && photo.mask.values[i] == 0 ? Thumbnail::kMasked
                                   : rgbaOf(photo.color).a == 0                     ? Thumbnail::kEmpty
                                   : explained                                      ? Thumbnail::kExplained
                                                                                    : Thumbnail::kUnexplained;
  }
  return thumbnail;
}

}  // namespace

std::vector<Thumbnail> loadThumbnails(PhotoCache& photos, int reduction, const Workspace& workspace,
                                      const ProgressListener& listener) {
  constexpr size_t kMostThumbnails = 128;
  std::vector<Thumbnail> thumbnails(std::min(workspace.views, kMostThumbnails));
  Progress progress(listener, "Reading photographs", thumbnails.size());
  parallelTasks(thumbnails.size(), [&](size_t index, int) {
    thumbnails[index].photo = photos.getIfReadable(index * workspace.views / thumbnails.size(), reduction);
    progress.advance();
  });
  std::erase_if(thumbnails, [](const Thumbnail& thumbnail) { return !thumbnail.photo; });
  if (thumbnails.empty()) thumbnails.push_back({photos.get(0, reduction)});  // this throws the cause
  const std::unique_ptr<Renderer> renderer = Renderer::create();
  for (Thumbnail& thumbnail : thumbnails) thumbnail = thumbnailOf(thumbnail.photo, workspace.fixed, *renderer);
  return thumbnails;
}

ByteImage cellsWithPoints(const Thumbnail& thumbnail, std::span<const DatasetPoint> points, int side) {
  ByteImage cells((thumbnail.camera().width + side - 1) / side, (thumbnail.camera().height + side - 1) / side, 1);
  for (const DatasetPoint& point : points) {
    if (const auto pixel = thumbnail.pixelOf(point.position)) *cells.pixel(pixel->x / side, pixel->y / side) = 1;
  }
  return cells;
}

}  // namespace terrazzo::train
