#include <webp/decode.h>
#include <webp/encode.h>

#include <cstring>
#include <memory>

#include "terrazzo/core/error.h"
#include "terrazzo/io/codecs/codecs.h"

namespace terrazzo {
namespace {

constexpr size_t kRiffHeaderSize = 8;  // "RIFF", then the number of bytes that follow
constexpr const char* kWebpCutShort = "the WebP image is cut short";
constexpr const char* kDamaged = "the WebP image is damaged";

}  // namespace

bool looksLikeWebp(ByteView bytes) {
  const std::string_view text = asText(bytes);
  return text.size() >= kRiffHeaderSize && text.starts_with("RIFF") && text.substr(kRiffHeaderSize).starts_with("WEBP");
}

ImageSize webpSize(ByteView bytes) {
  WebPBitstreamFeatures features{};
  const VP8StatusCode status = WebPGetFeatures(bytes.data(), bytes.size(), &features);
  if (status != VP8_STATUS_OK) throw Error(status == VP8_STATUS_NOT_ENOUGH_DATA ? kWebpCutShort : kDamaged);
  if (features.has_animation != 0) throw Error("animated WebP images are not supported");
  return checkedImageSize(features.width, features.height);
}

ByteImage decodeWebp(ByteView bytes) {
  const auto [width, height] = webpSize(bytes);
  uint32_t declaredSize = 0;
  std::memcpy(&declaredSize, &bytes[4], sizeof declaredSize);
  if (kRiffHeaderSize + declaredSize > bytes.size()) throw Error(kWebpCutShort);

  ByteImage image(width, height, 4);
  if (WebPDecodeRGBAInto(bytes.data(), bytes.size(), image.values.data(), image.values.size(), width * 4) == nullptr) {
    throw Error(kDamaged);
  }
  return image;
}

Bytes encodeWebp(const ByteImage& image) {
  WebPConfig config;
  WebPPicture picture;
  if (WebPConfigInit(&config) == 0 || WebPPictureInit(&picture) == 0) throw Error("libwebp is of the wrong version");
  config.lossless = 1;
  config.exact = 1;
  // Both set the effort. On the noisy images of a SOG, twice the work saves a thousandth of the bytes.
  config.method = 1;
  config.quality = 20;

  WebPMemoryWriter writer;
  WebPMemoryWriterInit(&writer);
  const std::unique_ptr<WebPMemoryWriter, void (*)(WebPMemoryWriter*)> writerOwner(&writer, WebPMemoryWriterClear);
  const std::unique_ptr<WebPPicture, void (*)(WebPPicture*)> pictureOwner(&picture, WebPPictureFree);
  picture.use_argb = 1;
  picture.width = image.width;
  picture.height = image.height;
  picture.writer = WebPMemoryWrite;
  picture.custom_ptr = &writer;
  if (WebPPictureImportRGBA(&picture, image.values.data(), image.width * 4) == 0 ||
      WebPEncode(&config, &picture) == 0) {
    throw Error("the image is too large to encode as WebP");
  }
  return {writer.mem, writer.mem + writer.size};
}

}  // namespace terrazzo
