#include "terrazzo/io/photo.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/alpha.h"
#include "terrazzo/core/error.h"
#include "terrazzo/core/optics.h"
#include "terrazzo/io/codecs/codecs.h"
#include "terrazzo/io/dataset/orientation.h"
#include "terrazzo/io/dataset/resample.h"

namespace terrazzo {
namespace {

// A mask or a depth map is stored either as its photograph is, or as the camera saw it.
template <class T>
Image<T> alignedWith(const PhotoSource& source, Image<T> layer) {
  const bool isTurned = (layer.width > layer.height) != (source.camera.width > source.camera.height);
  return isTurned ? oriented(std::move(layer), source.orientation) : layer;
}

ByteImage readColor(const PhotoSource& source) {
  return namingFile(source.image, [&] { return decodeImage(InputFile(source.image, source.context).bytes()); });
}

ByteImage readMask(const PhotoSource& source) {
  const InputFile file(source.mask, source.context);
  const ByteImage stored = namingFile(source.mask, [&] { return decodeImage(file.bytes()); });
  const int black = looksLikeJpeg(file.bytes()) ? 127 : 0;  // JPEG rings about an edge
  ByteImage mask(stored.width, stored.height, 1);
  for (size_t i = 0; i < mask.values.size(); ++i) {
    const uint8_t* rgba = &stored.values[4 * i];
    const bool marked = rgba[3] > 0 && std::max({rgba[0], rgba[1], rgba[2]}) > black;
    mask.values[i] = marked != source.maskMarksIgnored ? 255 : 0;
  }
  return alignedWith(source, std::move(mask));
}

FloatImage readDepth(const PhotoSource& source) {
  const InputFile file(source.depth, source.context);
  if (const std::string extension = lowerCaseExtension(source.depth); extension == ".exr" || extension == ".npy") {
    const bool isNpy = extension == ".npy";
    const FloatImage stored =
        namingFile(source.depth, [&] { return (isNpy ? decodeNpy : decodeExrDepth)(file.bytes()); });
    const auto unit = static_cast<float>(isNpy ? source.depthUnit : 1);  // nerfstudio scales even an array of floats
    FloatImage depth(stored.width, stored.height, 1);
    for (size_t i = 0; i < depth.values.size(); ++i) {
      const float value = unit * stored.values[i * stored.channels];
      depth.values[i] = value > 0 && std::isfinite(value) ? value : 0;
    }
    return alignedWith(source, std::move(depth));
  }
  const IdImage stored = namingFile(source.depth, [&] { return decodePngLevels(file.bytes()); });
  FloatImage depth(stored.width, stored.height, 1);
  std::ranges::transform(stored.values, depth.values.begin(), [&](uint32_t level) {
    const auto value = static_cast<float>(level * source.depthUnit);
    return level < UINT16_MAX && std::isfinite(value) ? value : 0;  // sensors write the highest level for no reading
  });
  return alignedWith(source, std::move(depth));
}

// Resamples the photograph for `pinhole`. Pixels that it does not cover are masked.
Photo undistortedFor(const Camera& pinhole, const Photo& photo) {
  const Optics optics(photo.camera);
  const Mat3d turn = glm::transpose(photo.camera.worldFromCamera) * pinhole.worldFromCamera;
  const Vec2d size(photo.camera.width, photo.camera.height);
  const bool isPanorama = photo.camera.lens.projection == Projection::Equirectangular;
  const double widest =
      photo.camera.lens.projection == Projection::Fisheye ? photo.camera.lens.fieldOfView / 2 : kInfinity;

  Photo result{{pinhole.width, pinhole.height, 4}, photo.hasAlpha, {pinhole.width, pinhole.height, 1}, {}, pinhole};
  if (!photo.depth.empty()) result.depth = {pinhole.width, pinhole.height, 1};
  for (int y = 0; y < pinhole.height; ++y) {
    for (int x = 0; x < pinhole.width; ++x) {
      const Vec3d ray = turn * Vec3d((Vec2d(x, y) + 0.5 - pinhole.principal) / pinhole.focal, 1);
      const Vec2d at = optics.pixelOf(ray);
      const bool inside = at.x >= 0 && at.y >= 0 && at.x <= size.x && at.y <= size.y;
      if (!inside || (!isPanorama && glm::length(optics.placeOf(ray)) > std::min(widest, optics.trustedRadius()))) {
        result.color.pixel(x, y)[3] = 255;
        continue;
      }
      const glm::ivec2 nearest = glm::min(at, size - 1.0);
      sampleColor(photo.color, at, result.color.pixel(x, y));
      *result.mask.pixel(x, y) = photo.mask.empty() ? 255 : *photo.mask.pixel(nearest.x, nearest.y);
      if (photo.depth.empty()) continue;
      *result.depth.pixel(x, y) = static_cast<float>(*photo.depth.pixel(nearest.x, nearest.y) / optics.depthOf(ray));
    }
  }
  return result;
}

}  // namespace

Camera reducedCamera(const Camera& camera, double factor) {
  const auto reduced = [&](int side) { return std::max(1, static_cast<int>(std::lround(side / factor))); };
  return camera.stretched(reduced(camera.width), reduced(camera.height));
}

Photo loadPhoto(const DatasetView& view, int reduction) {
  const PhotoSource& source = view.source;
  Photo photo{oriented(readColor(source), source.orientation)};
  photo.hasAlpha = hasAlpha(photo.color);
  if (!source.mask.empty()) photo.mask = readMask(source);
  if (!source.depth.empty()) photo.depth = readDepth(source);
  if (!source.camera.lens.isPlainPinhole()) {
    resizePhoto(photo, source.camera);
    photo = undistortedFor(view.camera, photo);
  }
  resizePhoto(photo, reducedCamera(view.camera, reduction));
  if (std::ranges::count(photo.mask.values, 0) == 0) photo.mask = {};
  return photo;
}

}  // namespace terrazzo
