#include <fmt/format.h>
#include <tinyexr.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>

#include "terrazzo/core/error.h"
#include "terrazzo/io/codecs/codecs.h"

namespace terrazzo {
namespace {

constexpr std::array<std::string_view, 4> kColorChannels{"R", "G", "B", "A"};

// What tinyexr allocates during one call of ours.
struct ExrSession {
  ExrSession() {
    InitEXRHeader(&header);
    InitEXRImage(&image);
  }
  ExrSession(const ExrSession&) = delete;
  ~ExrSession() {
    FreeEXRImage(&image);
    FreeEXRHeader(&header);
    FreeEXRErrorMessage(message);
  }

  void check(int status) const {
    if (status == TINYEXR_SUCCESS) return;
    const std::string_view cause = message != nullptr ? message : "it is damaged";
    throw Error(fmt::format("bad EXR image: {}", cause.substr(0, cause.find('\n'))));
  }

  EXRHeader header;
  EXRImage image;
  const char* message = nullptr;
};

// The file's channels in the order of ours.
std::vector<int> chooseChannels(const EXRHeader& header) {
  if (header.num_channels == 1) return {0};
  const std::span<const EXRChannelInfo> channels(header.channels, header.num_channels);
  std::vector<int> chosen;
  for (const std::string_view name : kColorChannels) {
    const auto found = std::ranges::find_if(channels, [&](const auto& channel) { return channel.name == name; });
    if (found == channels.end()) break;
    chosen.push_back(static_cast<int>(found - channels.begin()));
  }
  if (chosen.size() < 3) throw Error("the EXR image has several channels, but not R, G and B");
  return chosen;
}

// Copies one tile, or the whole of an image that has none. `stride` is the length of its planes' rows.
void copyTile(const EXRHeader& header, const EXRTile& tile, int stride, std::span<const int> channels,
              FloatImage& image) {
  const int64_t left = int64_t{tile.offset_x} * header.tile_size_x;
  const int64_t top = int64_t{tile.offset_y} * header.tile_size_y;
  if (left < 0 || top < 0 || left + tile.width > image.width || top + tile.height > image.height) {
    throw Error("bad EXR image: a tile lies outside it");
  }
  for (int channel = 0; channel < image.channels; ++channel) {
    const void* plane = tile.images[channels[channel]];
    const bool whole = header.pixel_types[channels[channel]] == TINYEXR_PIXELTYPE_UINT;
    for (int y = 0; y < tile.height; ++y) {
      for (int x = 0; x < tile.width; ++x) {
        const size_t at = static_cast<size_t>(y) * stride + x;
        image.pixel(left + x, top + y)[channel] =
            whole ? static_cast<float>(static_cast<const uint32_t*>(plane)[at]) : static_cast<const float*>(plane)[at];
      }
    }
  }
}

// `names` must be in reverse alphabetical order, as RGBA is: the file lists its channels alphabetically.
template <class T>
Bytes encode(const Image<T>& image, std::span<const std::string_view> names, int pixelType) {
  const size_t count = names.size();
  const size_t area = image.values.size() / count;
  std::vector<T> planar(image.values.size());
  std::vector<unsigned char*> planes(count);
  std::vector<EXRChannelInfo> channels(count);
  std::vector<int> types(count, pixelType);
  for (size_t plane = 0; plane < count; ++plane) {
    const size_t channel = count - 1 - plane;
    for (size_t i = 0; i < area; ++i) planar[plane * area + i] = image.values[i * count + channel];
    planes[plane] = reinterpret_cast<unsigned char*>(&planar[plane * area]);
    std::ranges::copy(names[channel], channels[plane].name);
  }

  const EXRHeader header{.channels = channels.data(),
                         .pixel_types = types.data(),
                         .num_channels = image.channels,
                         .compression_type = TINYEXR_COMPRESSIONTYPE_ZIP,
                         .requested_pixel_types = types.data()};
  const EXRImage source{
      .images = planes.data(), .width = image.width, .height = image.height, .num_channels = image.channels};
  ExrSession session;
  unsigned char* memory = nullptr;
  const size_t size = SaveEXRImageToMemory(&source, &header, &memory, &session.message);
  const std::unique_ptr<void, void (*)(void*)> owner(memory, std::free);
  if (memory == nullptr) session.check(TINYEXR_ERROR_SERIALZATION_FAILED);
  return {memory, memory + size};
}

}  // namespace

FloatImage decodeExr(ByteView bytes) {
  EXRVersion version{};
  if (ParseEXRVersionFromMemory(&version, bytes.data(), bytes.size()) != TINYEXR_SUCCESS) {
    throw Error("not an EXR image");
  }
  if (version.multipart != 0 || version.non_image != 0) throw Error("multi-part and deep EXR images are not supported");
  ExrSession session;
  EXRHeader& header = session.header;
  session.check(ParseEXRHeaderFromMemory(&header, &version, bytes.data(), bytes.size(), &session.message));
  const EXRBox2i& window = header.data_window;
  const auto [width, height] =
      checkedImageSize(int64_t{window.max_x} - window.min_x + 1, int64_t{window.max_y} - window.min_y + 1);
  const std::vector<int> channels = chooseChannels(header);
  std::replace(header.requested_pixel_types, header.requested_pixel_types + header.num_channels, TINYEXR_PIXELTYPE_HALF,
               TINYEXR_PIXELTYPE_FLOAT);
  session.image.num_channels = header.num_channels;  // or a failure would leak the planes
  const int status = LoadEXRImageFromMemory(&session.image, &header, bytes.data(), bytes.size(), &session.message);
  if (status != TINYEXR_SUCCESS) InitEXRImage(&session.image);  // tinyexr has freed it, but left the pointers
  session.check(status);

  FloatImage image(width, height, static_cast<int>(channels.size()));
  if (session.image.images != nullptr) {
    copyTile(header, {.width = width, .height = height, .images = session.image.images}, width, channels, image);
  }
  for (const EXRTile& tile : std::span(session.image.tiles, session.image.num_tiles)) {
    copyTile(header, tile, header.tile_size_x, channels, image);
  }
  return image;
}

Bytes encodeExr(const FloatImage& image) {
  if (image.channels == 1) return encode(image, std::array<std::string_view, 1>{"Z"}, TINYEXR_PIXELTYPE_FLOAT);
  return encode(image, std::span(kColorChannels).first(image.channels), TINYEXR_PIXELTYPE_FLOAT);
}

Bytes encodeExr(const IdImage& image) {
  return encode(image, std::array<std::string_view, 1>{"id"}, TINYEXR_PIXELTYPE_UINT);
}

}  // namespace terrazzo
