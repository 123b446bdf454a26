#include "terrazzo/io/dataset/orientation.h"

#include "terrazzo/io/codecs/codecs.h"

namespace terrazzo {
namespace {

// Empty past the end, so that a damaged record reads as zeros.
std::string_view from(std::string_view bytes, size_t offset) { return bytes.substr(std::min(offset, bytes.size())); }

size_t numberAt(std::string_view bytes, size_t offset, size_t length, bool bigEndian) {
  const std::string_view digits = from(bytes, offset).substr(0, length);
  size_t value = 0;
  for (size_t i = 0; i < digits.size(); ++i) {
    value = value << 8 | static_cast<uint8_t>(digits[bigEndian ? i : digits.size() - 1 - i]);
  }
  return value;
}

std::string_view exifOfJpeg(std::string_view file) {
  for (file = from(file, 2); file.starts_with('\xFF') && !file.starts_with("\xFF\xDA");
       file = from(file, 2 + numberAt(file, 2, 2, true))) {
    if (file.starts_with("\xFF\xE1") && from(file, 4).starts_with("Exif")) return from(file, 4);
  }
  return {};
}

std::string_view exifOfPng(std::string_view file) {
  for (file = from(file, 8); !file.empty(); file = from(file, 12 + numberAt(file, 0, 4, true))) {
    if (from(file, 4).starts_with("eXIf")) return from(file, 8);
  }
  return {};
}

std::string_view exifOfWebp(std::string_view file) {
  for (file = from(file, 12); !file.empty(); file = from(file, 8 + (numberAt(file, 4, 4, false) + 1) / 2 * 2)) {
    if (file.starts_with("EXIF")) return from(file, 8);
  }
  return {};
}

std::string_view exifOf(ByteView file) {
  if (looksLikeJpeg(file)) return exifOfJpeg(asText(file));
  if (looksLikePng(file)) return exifOfPng(asText(file));
  if (looksLikeWebp(file)) return exifOfWebp(asText(file));
  return looksLikeTiff(file) ? asText(file) : "";  // EXIF has the layout of a TIFF
}

}  // namespace

int exifOrientation(ByteView file) {
  constexpr size_t kOrientationTag = 0x112;
  constexpr size_t kEntryBytes = 12;
  std::string_view tiff = exifOf(file);
  if (tiff.starts_with("Exif")) tiff = from(tiff, 6);
  const bool bigEndian = tiff.starts_with("MM");
  const std::string_view directory = from(tiff, numberAt(tiff, 4, 4, bigEndian));
  for (size_t index = 0; index < numberAt(directory, 0, 2, bigEndian); ++index) {
    const std::string_view entry = from(directory, 2 + index * kEntryBytes);
    const size_t value = numberAt(entry, 8, 2, bigEndian);
    if (numberAt(entry, 0, 2, bigEndian) == kOrientationTag && value >= 1 && value <= 8) return static_cast<int>(value);
  }
  return 1;
}

}  // namespace terrazzo
