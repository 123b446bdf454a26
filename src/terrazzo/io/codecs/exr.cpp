#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfInputFile.h>
#include <ImfOutputFile.h>
#include <ImfStdIO.h>
#include <ImfVersion.h>
#include <OpenEXRConfig.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <memory>
#include <new>
#include <span>
#include <string>

#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/codecs/codecs.h"
#include "terrazzo/io/support/binary.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

constexpr std::array kColorChannels{"R", "G", "B", "A"};
constexpr size_t kExrPreambleBytes = 8;  // the magic number and the version field
constexpr int kExrWorkerThreads = 0;     // OpenEXR then works on the calling thread

// Runs `work`, and turns OpenEXR's exceptions into Error.
template <class Work>
auto withExrErrors(const Work& work) {
  try {
    return work();
  } catch (const Error&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    // OpenEXR starts with the name of its stream, which means nothing to a user.
    constexpr std::string_view kStreamName = "\"(string)\". ";
    std::string_view cause = error.what();
    if (const size_t at = cause.rfind(kStreamName); at != std::string_view::npos)
      cause.remove_prefix(at + kStreamName.size());
    throw Error(fmt::format("bad EXR image: {}", printableCause(cause)));
  }
}

// OpenEXR reads a known type by its own length, whatever size it claims, and would take the rest for more attributes.
void requireExrValueOfItsSize(const char* type, ByteView value, int version) {
  Imf::staticInitialize();
  if (!Imf::Attribute::knownType(type)) return;
  Imf::StdISStream stream;
  stream.str(std::string(asText(value)));
  const std::unique_ptr<Imf::Attribute> attribute(Imf::Attribute::newAttribute(type));
  attribute->readValueFrom(stream, static_cast<int>(value.size()), version);
  if (stream.tellg() != value.size()) throw Error("bad EXR image: an attribute has the wrong size");
}

// OpenEXR allocates the size that an attribute claims before it reads it. Each is a name, a type, a size and a value.
void requireWholeExrAttributes(ByteView rest, int version) {
  const auto take = [&](size_t count) {
    if (count > rest.size()) throw Error("bad EXR image: its header is cut short");
    return takeBytes(rest, count);
  };
  const auto takeName = [&] { return take(std::ranges::find(rest, 0) - rest.begin() + 1); };
  while (takeName().size() > 1) {
    const std::string type(asText(takeName()));
    requireExrValueOfItsSize(type.c_str(), take(storedAt<uint32_t>(take(sizeof(uint32_t)).data())), version);
  }
}

// Opening a file allocates buffers by the sizes in its header, so the header is first read and checked alone.
ImageSize checkedExrSize(Imf::IStream& stream, int version) {
  Imf::Header header;
  stream.seekg(kExrPreambleBytes);
  header.readFrom(stream, version);
  stream.seekg(0);
  if (header.hasTileDescription()) {
    const Imf::TileDescription& tile = header.tileDescription();
    if (std::max(tile.xSize, tile.ySize) > unsigned{kMaxImageSide})
      throw Error("bad EXR image: its tiles are too large");
  }
  const Imath::Box2i& window = header.dataWindow();
  return checkedImageSize(int64_t{window.max.x} - window.min.x + 1, int64_t{window.max.y} - window.min.y + 1);
}

Imf::InputFile openExr(Imf::IStream& stream) {
#if OPENEXR_VERSION_MAJOR * 100 + OPENEXR_VERSION_MINOR >= 303
  // By default, these versions print each error as well as throwing it.
  Imf::ContextInitializer setup;
  setup.setInputStream(&stream).strictHeaderValidation(false);
  setup.setErrorHandler([](exr_const_context_t, exr_result_t, const char*) {});
  return {stream.fileName(), setup, kExrWorkerThreads};
#else
  return {stream, kExrWorkerThreads};
#endif
}

// Returns the names of the channels to read, in the image's order.
std::vector<const char*> chooseChannels(const Imf::ChannelList& channels) {
  if (auto first = channels.begin(), next = first; first != channels.end() && ++next == channels.end())
    return {first.name()};
  std::vector<const char*> chosen;
  for (const char* name : kColorChannels) {
    if (channels.findChannel(name) == nullptr) break;
    chosen.push_back(name);
  }
  if (chosen.size() < 3) throw Error("the EXR image has several channels, but not R, G and B");
  return chosen;
}

// A renderer may name a channel after its layer, as in "ViewLayer.Depth.Z". A position or a normal has a Z too.
std::vector<const char*> chooseDepthChannel(const Imf::ChannelList& channels) {
  for (auto channel = channels.begin(); channel != channels.end(); ++channel) {
    const std::string name = lowerCase(channel.name());
    if (name == "z" || name.ends_with("depth") || name.ends_with("depth.z")) return {channel.name()};
  }
  return chooseChannels(channels);
}

// Describes the interleaved channels of `image` to OpenEXR, which reads or writes them in place.
template <class T>
Imf::FrameBuffer exrFrameBuffer(const Image<T>& image, std::span<const char* const> names, Imf::PixelType type,
                                const Imath::Box2i& window) {
  const size_t pixelBytes = sizeof(T) * image.channels;
  Imf::FrameBuffer buffer;
  for (size_t channel = 0; channel < names.size(); ++channel) {
    buffer.insert(names[channel],
                  Imf::Slice::Make(type, &image.values[channel], window, pixelBytes, pixelBytes * image.width));
  }
  return buffer;
}

template <class T>
Bytes encodeExrChannels(const Image<T>& image, std::span<const char* const> names, Imf::PixelType type) {
  return withExrErrors([&] {
    Imf::Header header(image.width, image.height);
    header.compression() = Imf::ZIP_COMPRESSION;
    for (const char* name : names) header.channels().insert(name, Imf::Channel(type));
    Imf::StdOSStream stream;
    {
      Imf::OutputFile file(stream, header, kExrWorkerThreads);  // its destructor writes the table of offsets
      file.setFrameBuffer(exrFrameBuffer(image, names, type, header.dataWindow()));
      file.writePixels(image.height);
    }
    const std::string bytes = stream.str();
    return Bytes(bytes.begin(), bytes.end());
  });
}

// Calls `work` with a stream of the file and the image's size.
template <class Work>
auto withExrStream(ByteView bytes, const Work& work) {
  if (!looksLikeExr(bytes)) throw Error("not an EXR image");
  const auto version = storedAt<int32_t>(bytes.data() + sizeof(int32_t));
  if (Imf::isMultiPart(version) || Imf::isNonImage(version))
    throw Error("multi-part and deep EXR images are not supported");
  return withExrErrors([&] {
    requireWholeExrAttributes(bytes.subspan(kExrPreambleBytes), version);
    Imf::StdISStream stream;
    stream.str(std::string(asText(bytes)));
    const ImageSize size = checkedExrSize(stream, version);
    return work(stream, size);
  });
}

FloatImage decodeExrChannels(ByteView bytes, std::vector<const char*> (*choose)(const Imf::ChannelList&)) {
  return withExrStream(bytes, [&](Imf::IStream& stream, const ImageSize& size) {
    Imf::InputFile file = openExr(stream);  // of scan lines or tiles; of mip levels, it reads the finest
    const Imath::Box2i& window = file.header().dataWindow();
    // OpenEXR 3.3 opens a file with a second parser, and the image must fit what that one found.
    if (window.size() != Imath::V2i(size.width - 1, size.height - 1)) throw Error("bad EXR image: it is damaged");
    const std::vector<const char*> names = choose(file.header().channels());
    // A file that is cut short fails here, before its header can claim gigabytes of memory.
    FloatImage row(size.width, 1, static_cast<int>(names.size()));
    for (const int y : {window.min.y, window.max.y}) {
      file.setFrameBuffer(exrFrameBuffer(row, names, Imf::FLOAT, {{window.min.x, y}, {window.max.x, y}}));
      file.readPixels(y);
    }
    FloatImage image(size.width, size.height, static_cast<int>(names.size()));
    file.setFrameBuffer(exrFrameBuffer(image, names, Imf::FLOAT, window));
    file.readPixels(window.min.y, window.max.y);
    return image;
  });
}

}  // namespace

bool looksLikeExr(ByteView bytes) { return bytes.size() >= kExrPreambleBytes && Imf::isImfMagic(asText(bytes).data()); }

ImageSize exrSize(ByteView bytes) {
  return withExrStream(bytes, [](Imf::IStream& /*stream*/, const ImageSize& size) { return size; });
}

FloatImage decodeExr(ByteView bytes) { return decodeExrChannels(bytes, chooseChannels); }

FloatImage decodeExrDepth(ByteView bytes) { return decodeExrChannels(bytes, chooseDepthChannel); }

ByteImage decodeExrColor(ByteView bytes) {
  const FloatImage linear = decodeExr(bytes);
  const auto unit = [](float value) { return value > 0 ? std::min(value, 1.0F) : 0; };
  ByteImage image(linear.width, linear.height, 4);
  for (size_t i = 0; i < image.values.size() / 4; ++i) {
    const float* stored = &linear.values[i * linear.channels];
    Vec4 color(Vec3(0), linear.channels == 4 ? unit(stored[3]) : 1);
    // An EXR's colour is multiplied by its alpha.
    for (int c = 0; c < 3; ++c) color[c] = unit(stored[linear.channels == 1 ? 0 : c] / (color.a > 0 ? color.a : 1));
    color = encodedColor(color);
    for (int c = 0; c < 4; ++c) image.values[4 * i + c] = byteFromUnit(color[c]);
  }
  return image;
}

Bytes encodeExr(const FloatImage& image) {
  if (image.channels == 1) return encodeExrChannels(image, std::array{"Z"}, Imf::FLOAT);
  return encodeExrChannels(image, std::span(kColorChannels).first(image.channels), Imf::FLOAT);
}

Bytes encodeExr(const IdImage& image) { return encodeExrChannels(image, std::array{"id"}, Imf::UINT); }

}  // namespace terrazzo
