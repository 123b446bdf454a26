#include <tiffio.h>

#include <algorithm>
#include <array>
#include <cstdarg>
#include <cstdio>
#include <memory>

#include "terrazzo/core/error.h"
#include "terrazzo/io/codecs/codecs.h"

namespace terrazzo {
namespace {

// A picture of one colour packs into almost nothing, so a tiny file could ask for any amount of memory.
constexpr size_t kTiffPixelsAlwaysAllowed = size_t{1} << 22;
constexpr size_t kMaxTiffPixelsPerByte = 1032;
constexpr size_t kWidestTiffPixel = 8;  // bytes, of 16-bit RGBA

class TiffReader {
 public:
  explicit TiffReader(ByteView bytes)
      : bytes_(bytes), mostPixels_(std::max(kTiffPixelsAlwaysAllowed, kMaxTiffPixelsPerByte * bytes.size())) {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                               TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), noteError, this);
    TIFFOpenOptionsSetWarningHandlerExtR(
        options.get(), [](TIFF*, void*, const char*, const char*, va_list) { return 1; }, nullptr);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), static_cast<tmsize_t>(kWidestTiffPixel * mostPixels_));
    tiff_.reset(TIFFClientOpenExt(
        "", "rm", this, read, read, seek, [](thandle_t) { return 0; },
        [](thandle_t self) -> toff_t { return static_cast<TiffReader*>(self)->bytes_.size(); }, nullptr, nullptr,
        options.get()));
    if (!tiff_) fail();
  }
  TiffReader(const TiffReader&) = delete;

  ImageSize size() const {
    return checkedImageSize(field<uint32_t>(TIFFTAG_IMAGEWIDTH), field<uint32_t>(TIFFTAG_IMAGELENGTH));
  }

  ByteImage decode() const {
    const auto [width, height] = size();
    const size_t pixels = static_cast<size_t>(width) * height;
    const size_t tilePixels = size_t{field<uint32_t>(TIFFTAG_TILEWIDTH)} * field<uint32_t>(TIFFTAG_TILELENGTH);
    if (std::max(pixels, tilePixels) > mostPixels_) throw Error("the TIFF image claims more pixels than it can hold");
    std::vector<uint32_t> words(pixels);
    // Asking for the file's own orientation leaves the pixels as they are stored.
    const int stored = field<uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
    if (TIFFReadRGBAImageOriented(tiff_.get(), width, height, words.data(), stored, 1) == 0) fail();
    ByteImage image(width, height, 4);
    for (size_t i = 0; i < pixels; ++i) {
      // The library multiplies the colour by its alpha.
      const uint32_t alpha = TIFFGetA(words[i]);
      for (size_t c = 0; c < 3; ++c)
        image.values[4 * i + c] = std::min(255U, ((words[i] >> 8 * c & 255) * 255 + alpha / 2) / std::max(alpha, 1U));
      image.values[4 * i + 3] = alpha;
    }
    return image;
  }

 private:
  template <class T>
  T field(uint32_t tag, T value = 0) const {
    TIFFGetField(tiff_.get(), tag, &value);
    return value;
  }

  [[noreturn]] void fail() const { throw Error("bad TIFF image: " + printableCause(cause_.data())); }

  static int noteError(TIFF* /*tiff*/, void* self, const char* /*module*/, const char* format, va_list values) {
    auto& cause = static_cast<TiffReader*>(self)->cause_;
    std::vsnprintf(cause.data(), cause.size(), format, values);
    return 1;
  }

  static tmsize_t read(thandle_t handle, void* target, tmsize_t wanted) {
    auto& self = *static_cast<TiffReader*>(handle);
    const ByteView rest = self.bytes_.subspan(std::min<uint64_t>(self.offset_, self.bytes_.size()));
    const auto count = std::min<tmsize_t>(wanted, std::ssize(rest));
    std::copy_n(rest.begin(), count, static_cast<uint8_t*>(target));
    self.offset_ += count;
    return count;
  }

  static toff_t seek(thandle_t handle, toff_t offset, int from) {
    auto& self = *static_cast<TiffReader*>(handle);
    if (from == SEEK_CUR) offset += self.offset_;
    if (from == SEEK_END) offset += self.bytes_.size();
    return self.offset_ = offset;
  }

  ByteView bytes_;
  size_t mostPixels_;
  uint64_t offset_ = 0;
  std::array<char, 200> cause_{"it is damaged"};
  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_{nullptr, TIFFClose};
};

}  // namespace

bool looksLikeTiff(ByteView bytes) {
  using namespace std::string_view_literals;
  const std::string_view start = asText(bytes).substr(0, 4);
  return start == "II*\0"sv || start == "MM\0*"sv || start == "II+\0"sv || start == "MM\0+"sv;
}

ImageSize tiffSize(ByteView bytes) { return TiffReader(bytes).size(); }

ByteImage decodeTiff(ByteView bytes) { return TiffReader(bytes).decode(); }

}  // namespace terrazzo
