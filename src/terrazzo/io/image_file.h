// Reading and writing images: PNG, JPEG, WebP and EXR. TIFF is only read.
#pragma once

#include <filesystem>

#include "terrazzo/core/image.h"
#include "terrazzo/io/file.h"

namespace terrazzo {

struct ImageSize {
  int width = 0;
  int height = 0;

  bool operator==(const ImageSize&) const = default;
};

// Decodes PNG, JPEG, WebP, TIFF or EXR, told apart by content. The result is always RGBA with straight alpha. No colour
// profile or EXIF orientation is applied, and only an EXR's linear values are encoded as sRGB. Colour survives under
// alpha 0, except in a TIFF. Throws Error.
ByteImage decodeImage(ByteView bytes);

// Returns the size that decodeImage() would give, from the header alone. Throws Error.
ImageSize imageSize(ByteView bytes);

// The functions below throw FileError.

ByteImage readImage(const std::filesystem::path& path);

// Returns RGB or RGBA if the file has those channels, or else its only channel. The file may be tiled.
FloatImage readExr(const std::filesystem::path& path);

// Returns the linear RGB of an equirectangular picture: an EXR, a Radiance .hdr, or any other image as sRGB. An EXR may
// have alpha too.
FloatImage readPanorama(const std::filesystem::path& path, const LoadContext& context = {});

// Writes 1, 3 or 4 channels, as PNG or JPEG by the extension. JPEG leaves alpha out.
void writeImage(const std::filesystem::path& path, const ByteImage& image);

// Writes one channel, as 16-bit grey PNG if every id fits, or as EXR with the unsigned channel "id".
void writeImage(const std::filesystem::path& path, const IdImage& image);

// Writes a 32-bit float EXR with the values as given, in the channels Z, RGB or RGBA.
void writeImage(const std::filesystem::path& path, const FloatImage& image);

}  // namespace terrazzo
