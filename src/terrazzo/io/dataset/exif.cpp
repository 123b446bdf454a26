#include "terrazzo/io/dataset/exif.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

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

// One image file directory, which is a list of tagged values.
class ExifDirectory {
 public:
  explicit ExifDirectory(std::string_view tiff) : tiff_(tiff), entries_(from(tiff, number(tiff, 4, 4))) {}

  // Returns the directory that `tag` points to, which is empty if there is none.
  ExifDirectory child(size_t tag) const {
    ExifDirectory result = *this;
    result.entries_ = entry(tag).empty() ? std::string_view() : target(tag);
    return result;
  }

  // This is 0 if the tag is missing, as is byte().
  size_t shortValue(size_t tag) const { return number(entry(tag), 8, 2); }
  size_t byte(size_t tag) const { return number(entry(tag), 8, 1); }

  std::string_view text(size_t tag) const {
    constexpr size_t kLongest = 256;
    const size_t length = std::min(number(entry(tag), 4, 4), kLongest);
    return (length <= 4 ? from(entry(tag), 8) : target(tag)).substr(0, length);
  }

  std::optional<double> rational(size_t tag, size_t index = 0) const {
    const size_t denominator = number(target(tag), 8 * index + 4, 4);
    if (index >= number(entry(tag), 4, 4) || denominator == 0) return std::nullopt;
    return static_cast<double>(number(target(tag), 8 * index, 4)) / static_cast<double>(denominator);
  }

 private:
  size_t number(std::string_view bytes, size_t offset, size_t length) const {
    return numberAt(bytes, offset, length, tiff_.starts_with("MM"));
  }

  std::string_view entry(size_t tag) const {
    constexpr size_t kEntryBytes = 12;
    for (size_t index = 0; index < number(entries_, 0, 2); ++index) {
      const std::string_view found = from(entries_, 2 + index * kEntryBytes);
      if (number(found, 0, 2) == tag) return found;
    }
    return {};
  }

  // A value of more than four bytes lies elsewhere, and its entry has the offset.
  std::string_view target(size_t tag) const { return from(tiff_, number(entry(tag), 8, 4)); }

  std::string_view tiff_;
  std::string_view entries_;
};

// The tag before an angle's own has the letter of its hemisphere.
std::optional<double> gpsDegrees(const ExifDirectory& gps, size_t tag, char negative) {
  const std::optional<double> degrees = gps.rational(tag);
  if (!degrees) return std::nullopt;
  const double angle = *degrees + gps.rational(tag, 1).value_or(0) / 60 + gps.rational(tag, 2).value_or(0) / 3600;
  return gps.text(tag - 1).starts_with(negative) ? -angle : angle;
}

std::optional<GpsFix> gpsFixIn(const ExifDirectory& gps) {
  constexpr size_t kLatitude = 2;
  constexpr size_t kLongitude = 4;
  constexpr size_t kIsBelowSeaLevel = 5;
  constexpr size_t kAltitude = 6;
  const std::optional<double> latitude = gpsDegrees(gps, kLatitude, 'S');
  const std::optional<double> longitude = gpsDegrees(gps, kLongitude, 'W');
  if (!latitude || !longitude || std::abs(*latitude) > 90 || std::abs(*longitude) > 180) return std::nullopt;
  if (*latitude == 0 && *longitude == 0) return std::nullopt;  // a receiver without a fix writes zeros
  GpsFix fix{*latitude, *longitude, gps.rational(kAltitude)};
  if (fix.altitude && gps.byte(kIsBelowSeaLevel) == 1) fix.altitude = -*fix.altitude;
  return fix;
}

}  // namespace

Exif readExif(ByteView file) {
  constexpr size_t kMake = 0x10F;
  constexpr size_t kModel = 0x110;
  constexpr size_t kOrientation = 0x112;
  constexpr size_t kExifDirectory = 0x8769;
  constexpr size_t kGpsDirectory = 0x8825;
  constexpr size_t kFocalLength = 0x920A;
  constexpr size_t kDigitalZoom = 0xA404;
  constexpr size_t kFocalLengthOn35mm = 0xA405;
  constexpr size_t kSerialNumber = 0xA431;
  const std::string_view record = exifOf(file);
  const ExifDirectory main(record.starts_with("Exif") ? from(record, 6) : record);
  const ExifDirectory shot = main.child(kExifDirectory);
  const size_t orientation = main.shortValue(kOrientation);
  return {.orientation = orientation >= 1 && orientation <= 8 ? static_cast<int>(orientation) : 1,
          .device = fmt::format("{} {} {} {} {} {}", main.text(kMake), main.text(kModel), shot.text(kSerialNumber),
                                shot.rational(kFocalLength).value_or(0), shot.rational(kDigitalZoom).value_or(0),
                                shot.shortValue(kFocalLengthOn35mm)),
          .fix = gpsFixIn(main.child(kGpsDirectory))};
}

}  // namespace terrazzo
