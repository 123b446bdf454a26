// The codecs behind image_file.h, one source file each. They throw Error; for libpng and libjpeg that is from a
// callback, which unwinds through the C library as longjmp would, but runs our destructors.
#pragma once

#include "terrazzo/io/image_file.h"

namespace terrazzo {

// Throws unless both sides are in 1..kMaxImageSide.
ImageSize checkedImageSize(int64_t width, int64_t height);

// A library's message may quote the file. This returns its first line, with a space for each control character.
std::string printableCause(std::string_view message);

bool looksLikePng(ByteView bytes);
ImageSize pngSize(ByteView bytes);
ByteImage decodePng(ByteView bytes);
IdImage decodePngLevels(ByteView bytes);  // returns the first channel, with all of its 8 or 16 bits
Bytes encodePng(const ByteImage& image);
Bytes encodePng(const IdImage& image);

bool looksLikeJpeg(ByteView bytes);
ImageSize jpegSize(ByteView bytes);
ByteImage decodeJpeg(ByteView bytes);
Bytes encodeJpeg(const ByteImage& image);

bool looksLikeWebp(ByteView bytes);
ImageSize webpSize(ByteView bytes);
ByteImage decodeWebp(ByteView bytes);
Bytes encodeWebp(const ByteImage& image);  // RGBA, lossless even under alpha 0

bool looksLikeTiff(ByteView bytes);
ImageSize tiffSize(ByteView bytes);
ByteImage decodeTiff(ByteView bytes);

// Reads a NumPy array of height by width numbers.
FloatImage decodeNpy(ByteView bytes);

bool looksLikeRadiance(ByteView bytes);
FloatImage decodeRadiance(ByteView bytes);

bool looksLikeExr(ByteView bytes);
ImageSize exrSize(ByteView bytes);
ByteImage decodeExrColor(ByteView bytes);   // encodes its linear light as sRGB
FloatImage decodeExrDepth(ByteView bytes);  // returns the channel Z or depth if there is one, or else as decodeExr()
FloatImage decodeExr(ByteView bytes);
Bytes encodeExr(const FloatImage& image);
Bytes encodeExr(const IdImage& image);

}  // namespace terrazzo
