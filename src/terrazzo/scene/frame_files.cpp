#include "terrazzo/scene/frame_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <limits>
#include <set>

#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/image_file.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

constexpr int kRgb = 3;
constexpr int kRgba = 4;

// A dot does not make a file of "run-0.5", nor of "scan.sog" when there are several frames.
bool namesFolder(const fs::path& path, size_t frames) {
  static const std::set<std::string> kWritten = {".png", ".jpg", ".jpeg", ".exr"};
  static const std::set<std::string> kOtherMedia = {".avi", ".bmp", ".gif",  ".mkv",  ".mov",
                                                    ".mp4", ".tif", ".tiff", ".webm", ".webp"};
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) return true;
  const std::string extension = lowerCaseExtension(path);
  if (kWritten.contains(extension)) return false;
  const bool isWord = extension.size() > 1 && std::isalpha(static_cast<unsigned char>(extension[1])) != 0;
  if (kOtherMedia.contains(extension) || (isWord && frames == 1)) {
    throw FileError(path, "the output must be a .png, .jpg or .exr, or a folder; end a folder's name with /");
  }
  return true;
}

ByteImage withoutAlpha(const ByteImage& rgba) {
  ByteImage rgb(rgba.width, rgba.height, kRgb);
  for (size_t pixel = 0; pixel < rgba.values.size() / kRgba; ++pixel) {
    std::copy_n(&rgba.values[pixel * kRgba], kRgb, &rgb.values[pixel * kRgb]);
  }
  return rgb;
}

double straightValue(double overBlack, double alpha) { return alpha > 0 ? overBlack / alpha : 0; }

// From floats, since 8 bits would leave a faint pixel no colour to recover.
ByteImage withStraightAlpha(const FloatImage& overBlack) {
  ByteImage straight(overBlack.width, overBlack.height, kRgba);
  for (size_t first = 0; first < overBlack.values.size(); first += kRgba) {
    const float alpha = overBlack.values[first + kRgb];
    for (size_t index = first; index < first + kRgb; ++index) {
      straight.values[index] = byteFromUnit(straightValue(overBlack.values[index], alpha));
    }
    straight.values[first + kRgb] = byteFromUnit(alpha);
  }
  return straight;
}

// EXR's custom is linear light, multiplied by alpha.
FloatImage inLinearLight(const FloatImage& encoded, bool keepAlpha) {
  FloatImage linear(encoded.width, encoded.height, keepAlpha ? kRgba : kRgb);
  for (size_t pixel = 0; pixel < encoded.values.size() / kRgba; ++pixel) {
    const float* from = &encoded.values[pixel * kRgba];
    float* to = &linear.values[pixel * linear.channels];
    const float alpha = keepAlpha ? from[kRgb] : 1;
    for (int channel = 0; channel < kRgb; ++channel) {
      to[channel] = static_cast<float>(alpha * linearFromSrgb(straightValue(from[channel], alpha)));
    }
    if (keepAlpha) to[kRgb] = alpha;
  }
  return linear;
}

bool isExr(const fs::path& path) { return lowerCaseExtension(path) == ".exr"; }

void writeColor(const fs::path& path, const Frame& frame, bool alpha) {
  if (isExr(path)) return writeImage(path, inLinearLight(frame.floatColor, alpha));
  writeImage(path, alpha ? withStraightAlpha(frame.floatColor) : withoutAlpha(frame.color));
}

bool idsFitPng(const DrawList& list) {
  return std::ranges::all_of(list.instances,
                             [](const Instance& each) { return each.id <= std::numeric_limits<uint16_t>::max(); });
}

}  // namespace

FrameFiles::FrameFiles(Options options, size_t frames)
    : options_(std::move(options)), isFolder_(namesFolder(options_.path, frames)) {
  if (isFolder_) return;
  if (frames > 1) throw FileError(options_.path, fmt::format("one image cannot hold {} views; name a folder", frames));
  if (options_.alpha && lowerCaseExtension(options_.path).starts_with(".jp")) {
    throw FileError(options_.path, "a JPEG cannot hold alpha; name a .png or .exr");
  }
}

fs::path FrameFiles::imagePath(size_t frame) const {
  return isFolder_ ? options_.path / fmt::format("{:04}.png", frame) : options_.path;
}

std::vector<fs::path> FrameFiles::draw(Renderer& renderer, DrawList list, std::span<const Camera> cameras,
                                       const ProgressListener& listener) const {
  Layers layers = options_.layers;
  const bool hasColor = layers.color || layers.floatColor;
  layers.floatColor = hasColor && (options_.alpha || isExr(imagePath(0)));
  layers.color = hasColor && !layers.floatColor;
  if (options_.alpha) list.background = Vec3(0);
  const char* const idSuffix = idsFitPng(list) ? ".id.png" : ".id.exr";

  std::vector<fs::path> written;
  Progress progress(listener, "Drawing", cameras.size());
  Frame frame;
  for (size_t index = 0; index < cameras.size(); ++index) {
    renderer.render(list, cameras[index], layers, frame);
    const fs::path image = imagePath(index);
    const auto writeBeside = [&](const char* suffix, const auto& layer) {
      if (!layer.empty()) writeImage(written.emplace_back(fs::path(image).replace_extension(suffix)), layer);
    };
    if (hasColor) writeColor(written.emplace_back(image), frame, options_.alpha);
    writeBeside(".depth.exr", frame.depth);
    writeBeside(".normal.exr", frame.normal);
    writeBeside(idSuffix, frame.id);
    progress.advance();
  }
  return written;
}

}  // namespace terrazzo
