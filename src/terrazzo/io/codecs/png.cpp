#include <fmt/format.h>
#include <png.h>
#include <zlib.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/codecs/codecs.h"

namespace terrazzo {
namespace {

constexpr size_t kBestDeflateRatio = 1032;
constexpr const char* kPngCutShort = "the PNG image is cut short";

[[noreturn]] void fail(png_structp, png_const_charp message) { throw Error(fmt::format("bad PNG image: {}", message)); }

void ignoreWarning(png_structp, png_const_charp) {}

void feedPng(png_structp png, png_bytep target, size_t count) {
  ByteView& rest = *static_cast<ByteView*>(png_get_io_ptr(png));
  if (count > rest.size()) throw Error(kPngCutShort);
  std::copy_n(rest.begin(), count, target);
  rest = rest.subspan(count);
}

void appendBytes(png_structp png, png_bytep source, size_t count) {
  Bytes& bytes = *static_cast<Bytes*>(png_get_io_ptr(png));
  bytes.insert(bytes.end(), source, source + count);
}

struct Reader {
  explicit Reader(ByteView bytes) : rest(bytes) { png_set_read_fn(png, &rest, feedPng); }
  Reader(const Reader&) = delete;
  ~Reader() { png_destroy_read_struct(&png, &info, nullptr); }

  ImageSize readHeader() {
    // Skips text and profiles, which may be compressed and of any size. Transparency is still read.
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);  // checkedImageSize() has the clearer message
    png_read_info(png, info);
    return checkedImageSize(png_get_image_width(png, info), png_get_image_height(png, info));
  }

  // The result has one channel for each byte of a pixel.
  ByteImage readPixels() {
    const auto width = static_cast<int>(png_get_image_width(png, info));
    const auto height = static_cast<int>(png_get_image_height(png, info));
    if (png_get_rowbytes(png, info) * height > rest.size() * kBestDeflateRatio) throw Error(kPngCutShort);
    png_set_expand(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    ByteImage image(width, height, static_cast<int>(png_get_rowbytes(png, info) / width));
    for (int pass = 0; pass < passes; ++pass) {
      for (int y = 0; y < height; ++y) png_read_row(png, image.pixel(0, y), nullptr);
    }
    png_read_end(png, nullptr);
    return image;
  }

  ByteView rest;
  png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, fail, ignoreWarning);
  png_infop info = png_create_info_struct(png);
};

struct Writer {
  Writer() { png_set_write_fn(png, &bytes, appendBytes, nullptr); }
  Writer(const Writer&) = delete;
  ~Writer() { png_destroy_write_struct(&png, &info); }

  Bytes bytes;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, fail, ignoreWarning);
  png_infop info = png_create_info_struct(png);
};

// The channels of `pixels` are the bytes of a pixel, in the file's order.
Bytes encode(const ByteImage& pixels, int colorType, int bitDepth) {
  Writer writer;
  png_set_IHDR(writer.png, writer.info, pixels.width, pixels.height, bitDepth, colorType, PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  // Uses one filter and no search for matches, since a sequence would otherwise spend more time here than in drawing.
  png_set_filter(writer.png, PNG_FILTER_TYPE_DEFAULT, PNG_FILTER_SUB);
  png_set_compression_strategy(writer.png, Z_RLE);
  png_write_info(writer.png, writer.info);
  for (int y = 0; y < pixels.height; ++y) png_write_row(writer.png, pixels.pixel(0, y));
  png_write_end(writer.png, nullptr);
  return std::move(writer.bytes);
}

}  // namespace

bool looksLikePng(ByteView bytes) { return asText(bytes).starts_with("\x89PNG"); }

ImageSize pngSize(ByteView bytes) { return Reader(bytes).readHeader(); }

ByteImage decodePng(ByteView bytes) {
  Reader reader(bytes);
  reader.readHeader();
  png_set_scale_16(reader.png);
  png_set_gray_to_rgb(reader.png);
  png_set_add_alpha(reader.png, 0xFFFF, PNG_FILLER_AFTER);
  return reader.readPixels();
}

IdImage decodePngLevels(ByteView bytes) {
  Reader reader(bytes);
  reader.readHeader();
  const ByteImage pixels = reader.readPixels();
  const bool isWide = png_get_bit_depth(reader.png, reader.info) == 16;
  IdImage levels(pixels.width, pixels.height, 1);
  for (size_t i = 0; i < levels.values.size(); ++i) {
    const uint8_t* pixel = &pixels.values[i * pixels.channels];
    levels.values[i] = isWide ? pixel[0] << 8 | pixel[1] : pixel[0];
  }
  return levels;
}

Bytes encodePng(const ByteImage& image) {
  if (image.channels == 1) return encode(image, PNG_COLOR_TYPE_GRAY, 8);
  return encode(image, image.channels == 3 ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_RGBA, 8);
}

Bytes encodePng(const IdImage& image) {
  ByteImage bigEndian(image.width, image.height, 2);
  for (size_t i = 0; i < image.values.size(); ++i) {
    const uint32_t id = image.values[i];
    if (id > UINT16_MAX) throw Error(fmt::format("id {} does not fit in a 16-bit PNG; write an EXR", id));
    bigEndian.values[2 * i] = static_cast<uint8_t>(id >> 8);
    bigEndian.values[2 * i + 1] = static_cast<uint8_t>(id);
  }
  return encode(bigEndian, PNG_COLOR_TYPE_GRAY, 16);
}

}  // namespace terrazzo
