#include <array>
#include <cstdio>  // jpeglib.h needs FILE, and includes nothing

#include <jpeglib.h>

// After jpeglib.h, whose configuration decides how the messages are numbered.
#include <jerror.h>

#include "terrazzo/core/error.h"
#include "terrazzo/io/codecs/codecs.h"

namespace terrazzo {
namespace {

constexpr int kQuality = 95;
constexpr size_t kMaxPixelsPerByte = 512;  // Huffman coding spends at least one bit on each 8 x 8 block
constexpr const char* kJpegCutShort = "the JPEG image is cut short";

[[noreturn]] void fail(j_common_ptr jpeg) {
  std::array<char, JMSG_LENGTH_MAX> message{};
  jpeg->err->format_message(jpeg, message.data());
  throw Error(std::string("bad JPEG image: ") + message.data());
}

// libjpeg only warns when data is missing, and paints the rest grey. Its other warnings are common in good files.
void failIfDataIsMissing(j_common_ptr jpeg, int) {
  if (jpeg->err->msg_code == JWRN_JPEG_EOF || jpeg->err->msg_code == JWRN_HIT_MARKER) throw Error(kJpegCutShort);
}

// libjpeg's state for compressing or decompressing.
template <class State>
struct JpegSession : State {
  JpegSession() : State{} {
    this->err = jpeg_std_error(&errors);
    errors.error_exit = fail;
    errors.emit_message = failIfDataIsMissing;
  }
  JpegSession(const JpegSession&) = delete;
  ~JpegSession() { jpeg_destroy(reinterpret_cast<j_common_ptr>(static_cast<State*>(this))); }

  jpeg_error_mgr errors{};
};

// Collects what libjpeg writes.
struct Destination : jpeg_destination_mgr {
  Destination() : jpeg_destination_mgr{} {
    init_destination = [](j_compress_ptr jpeg) { grow(jpeg); };
    empty_output_buffer = grow;
    term_destination = [](j_compress_ptr jpeg) {
      auto& self = static_cast<Destination&>(*jpeg->dest);
      self.bytes.resize(self.bytes.size() - self.free_in_buffer);
    };
  }

  static boolean grow(j_compress_ptr jpeg) {
    constexpr size_t kStep = 1 << 16;
    auto& self = static_cast<Destination&>(*jpeg->dest);
    self.bytes.resize(self.bytes.size() + kStep);
    self.next_output_byte = &self.bytes[self.bytes.size() - kStep];
    self.free_in_buffer = kStep;
    return TRUE;
  }

  Bytes bytes;
};

ImageSize readHeader(j_decompress_ptr jpeg, ByteView bytes) {
  jpeg_create_decompress(jpeg);
  jpeg_mem_src(jpeg, bytes.data(), bytes.size());
  jpeg_read_header(jpeg, TRUE);
  return checkedImageSize(jpeg->image_width, jpeg->image_height);
}

// Adobe's programs store 255 for no ink, and mark their files.
void convertCmykToRgba(ByteImage& image, bool inverted) {
  for (size_t i = 0; i < image.values.size(); i += 4) {
    const std::span<uint8_t> pixel(&image.values[i], 4);
    const auto paper = [&](int ink) { return inverted ? pixel[ink] : 255 - pixel[ink]; };
    for (int ink = 0; ink < 3; ++ink) pixel[ink] = static_cast<uint8_t>((paper(ink) * paper(3) + 127) / 255);
    pixel[3] = 255;
  }
}

}  // namespace

bool looksLikeJpeg(ByteView bytes) { return asText(bytes).starts_with("\xFF\xD8\xFF"); }

ImageSize jpegSize(ByteView bytes) {
  JpegSession<jpeg_decompress_struct> jpeg;
  return readHeader(&jpeg, bytes);
}

ByteImage decodeJpeg(ByteView bytes) {
  JpegSession<jpeg_decompress_struct> jpeg;
  const auto [width, height] = readHeader(&jpeg, bytes);
  if (!jpeg.arith_code && static_cast<size_t>(width) * height > bytes.size() * kMaxPixelsPerByte) {
    throw Error(kJpegCutShort);
  }
  const bool cmyk = jpeg.out_color_space == JCS_CMYK;
  if (!cmyk) jpeg.out_color_space = JCS_EXT_RGBA;
  jpeg_start_decompress(&jpeg);

  ByteImage image(width, height, 4);
  for (int y = 0; y < height; ++y) {
    JSAMPROW row = image.pixel(0, y);
    jpeg_read_scanlines(&jpeg, &row, 1);
  }
  if (cmyk) convertCmykToRgba(image, jpeg.saw_Adobe_marker);
  return image;
}

Bytes encodeJpeg(const ByteImage& image) {
  Destination destination;
  JpegSession<jpeg_compress_struct> jpeg;
  jpeg_create_compress(&jpeg);
  jpeg.dest = &destination;
  jpeg.image_width = image.width;
  jpeg.image_height = image.height;
  jpeg.input_components = image.channels;
  jpeg.in_color_space = image.channels == 1 ? JCS_GRAYSCALE : image.channels == 3 ? JCS_RGB : JCS_EXT_RGBX;
  jpeg_set_defaults(&jpeg);
  jpeg_set_quality(&jpeg, kQuality, TRUE);
  jpeg.comp_info[0].h_samp_factor = jpeg.comp_info[0].v_samp_factor = 1;  // halved chroma would smear drawn edges
  jpeg_start_compress(&jpeg, TRUE);
  for (int y = 0; y < image.height; ++y) {
    auto* row = const_cast<JSAMPROW>(image.pixel(0, y));
    jpeg_write_scanlines(&jpeg, &row, 1);
  }
  jpeg_finish_compress(&jpeg);
  return std::move(destination.bytes);
}

}  // namespace terrazzo
