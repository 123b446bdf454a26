#include "terrazzo/io/image_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/codecs/codecs.h"
#include "terrazzo/io/formats/unread.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

struct Decoder {
  bool (*matches)(ByteView);
  ImageSize (*size)(ByteView);
  ByteImage (*decode)(ByteView);
};

constexpr std::array kDecoders{
    Decoder{looksLikePng, pngSize, decodePng},      Decoder{looksLikeJpeg, jpegSize, decodeJpeg},
    Decoder{looksLikeWebp, webpSize, decodeWebp},   Decoder{looksLikeTiff, tiffSize, decodeTiff},
    Decoder{looksLikeExr, exrSize, decodeExrColor},
};

const Decoder& decoderFor(ByteView bytes) {
  for (const Decoder& decoder : kDecoders) {
    if (decoder.matches(bytes)) return decoder;
  }
  if (bytes.size() > 4 && asText(bytes).substr(4).starts_with("ftyp")) throw Error(kUnreadPhotographs);
  throw Error("not a PNG, JPEG, WebP, TIFF or EXR image");
}

template <class T>
struct Encoder {
  std::string_view extension;
  Bytes (*encode)(const Image<T>&);
};

template <class T>
void writeWith(const fs::path& path, const Image<T>& image, std::initializer_list<int> channelCounts,
               std::initializer_list<Encoder<T>> encoders) {
  namingFile(path, [&] {
    checkedImageSize(image.width, image.height);
    if (std::ranges::count(channelCounts, image.channels) == 0) {
      throw Error(fmt::format("cannot write an image of {} channels", image.channels));
    }
    std::vector<std::string_view> extensions;
    for (const Encoder<T>& encoder : encoders) {
      if (encoder.extension == lowerCaseExtension(path)) return writeFile(path, encoder.encode(image));
      extensions.push_back(encoder.extension);
    }
    throw Error(fmt::format("the name of this image must end in {}", fmt::join(extensions, " or ")));
  });
}

}  // namespace

ImageSize checkedImageSize(int64_t width, int64_t height) {
  if (std::min(width, height) < 1 || std::max(width, height) > kMaxImageSide) {
    throw Error(fmt::format("the image is {}x{}, but a side must be from 1 to {}", width, height, kMaxImageSide));
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

std::string printableCause(std::string_view message) {
  std::string line(message.substr(0, message.find('\n')));
  std::ranges::replace_if(
      line, [](uint8_t letter) { return letter < ' ' || letter == 0x7F; }, ' ');
  return line;
}

ByteImage decodeImage(ByteView bytes) { return decoderFor(bytes).decode(bytes); }

ImageSize imageSize(ByteView bytes) { return decoderFor(bytes).size(bytes); }

ByteImage readImage(const fs::path& path) {
  return namingFile(path, [&] { return decodeImage(InputFile(path).bytes()); });
}

FloatImage readExr(const fs::path& path) {
  return namingFile(path, [&] { return decodeExr(InputFile(path).bytes()); });
}

FloatImage readPanorama(const fs::path& path, const LoadContext& context) {
  return namingFile(path, [&] {
    const InputFile file(path, context);
    FloatImage linear;
    if (looksLikeRadiance(file.bytes())) {
      linear = decodeRadiance(file.bytes());
    } else if (looksLikeExr(file.bytes())) {
      linear = decodeExr(file.bytes());
    } else if (std::ranges::none_of(kDecoders, [&](const Decoder& own) { return own.matches(file.bytes()); })) {
      throw Error("not a Radiance .hdr, EXR, PNG, JPEG, WebP or TIFF image");
    } else {
      const ByteImage encoded = decodeImage(file.bytes());
      linear = FloatImage(encoded.width, encoded.height, 3);
      for (size_t i = 0; i < linear.values.size(); ++i)
        linear.values[i] = linearFromByte(encoded.values[i / 3 * 4 + i % 3]);
    }
    if (linear.channels < 3) throw Error("has one channel, but a panorama needs red, green and blue");
    if (std::abs(linear.width - 2 * linear.height) > 1)
      throw Error(fmt::format("is {}x{}, but a panorama is twice as wide as it is high", linear.width, linear.height));
    return linear;
  });
}

void writeImage(const fs::path& path, const ByteImage& image) {
  writeWith(path, image, {1, 3, 4}, {{".png", encodePng}, {".jpg", encodeJpeg}, {".jpeg", encodeJpeg}});
}

void writeImage(const fs::path& path, const IdImage& image) {
  writeWith(path, image, {1}, {{".png", encodePng}, {".exr", encodeExr}});
}

void writeImage(const fs::path& path, const FloatImage& image) {
  writeWith(path, image, {1, 3, 4}, {{".exr", encodeExr}});
}

}  // namespace terrazzo
