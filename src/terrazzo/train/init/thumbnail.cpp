#include "terrazzo/train/init/thumbnail.h"

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::train {
namespace {

Glimpse glimpseOf(std::shared_ptr<const Photo> shared, const DrawList& fixed, Renderer& renderer) {
  constexpr float kSameColor = 0.08F;
  const Photo& photo = *shared;
  Glimpse glimpse{std::move(shared), {photo.color.width, photo.color.height, 1}};
  const Frame meshes = fixed.instances.empty() ? Frame{} : renderer.render(fixed, photo.camera, {.depth = true});
  glimpse.wall = meshes.depth;
  for (size_t i = 0; i < glimpse.contents.values.size(); ++i) {
    const auto rgbaOf = [i](const ByteImage& image) {
      const uint8_t* rgba = &image.values[4 * i];
      return Vec4(rgba[0], rgba[1], rgba[2], rgba[3]) / 255.0F;
    };
    if (!meshes.color.empty() && rgbaOf(meshes.color).a < 1) glimpse.wall.values[i] = 0;
    const bool explained =
        !meshes.color.empty() && glm::distance(rgbaOf(meshes.color), rgbaOf(photo.color)) < kSameColor;
    glimpse.contents.values[i] = !photo.mask.empty() && photo.mask.values[i] == 0 ? Glimpse::kMasked
                                 : rgbaOf(photo.color).a == 0                     ? Glimpse::kEmpty
                                 : explained                                      ? Glimpse::kExplained
                                                                                  : Glimpse::kUnexplained;
  }
  return glimpse;
}

}  // namespace

std::vector<Glimpse> someGlimpses(PhotoCache& photos, int reduction, const Workspace& workspace,
                                  const ProgressListener& listener) {
  constexpr size_t kMostGlimpses = 128;
  std::vector<Glimpse> glimpses(std::min(workspace.views, kMostGlimpses));
  Progress progress(listener, "Reading photographs", glimpses.size());
  parallelTasks(glimpses.size(), [&](size_t index, int) {
    glimpses[index].photo = photos.get(index * workspace.views / glimpses.size(), reduction);
    progress.advance();
  });
  const std::unique_ptr<Renderer> renderer = Renderer::create();
  for (Glimpse& glimpse : glimpses) glimpse = glimpseOf(glimpse.photo, workspace.fixed, *renderer);
  return glimpses;
}

ByteImage cellsWithPoints(const Glimpse& glimpse, std::span<const DatasetPoint> points, int side) {
  ByteImage cells((glimpse.camera().width + side - 1) / side, (glimpse.camera().height + side - 1) / side, 1);
  for (const DatasetPoint& point : points) {
    if (const auto pixel = glimpse.pixelOf(point.position)) *cells.pixel(pixel->x / side, pixel->y / side) = 1;
  }
  return cells;
}

}  // namespace terrazzo::train
