// Reads the RGBE pictures of Radiance (.hdr), in which most HDR panoramas come.
#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/io/codecs/codecs.h"

namespace terrazzo {
namespace {

constexpr size_t kLongestRgbeRun = 127;

ByteView takeRgbe(ByteView& bytes, size_t count) {
  if (bytes.size() < count) throw Error("the Radiance picture is cut short");
  return std::exchange(bytes, bytes.subspan(count)).first(count);
}

// A row is either plain, or has its four channels one after the other, each in runs.
void readRgbeRow(ByteView& bytes, std::vector<uint8_t>& row) {
  const size_t width = row.size() / 4;
  if (bytes.size() < 4 || bytes[0] != 2 || bytes[1] != 2 || size_t{bytes[2]} * 256 + bytes[3] != width) {
    std::ranges::copy(takeRgbe(bytes, row.size()), row.begin());
    return;
  }
  takeRgbe(bytes, 4);
  for (size_t channel = 0; channel < 4; ++channel) {
    for (size_t x = 0; x < width;) {
      const size_t code = takeRgbe(bytes, 1)[0];
      const bool repeats = code > kLongestRgbeRun + 1;
      const size_t count = repeats ? code - kLongestRgbeRun - 1 : code;
      if (count == 0 || count > width - x) throw Error("the Radiance picture has a run that does not fit its row");
      const ByteView values = takeRgbe(bytes, repeats ? 1 : count);
      for (size_t i = 0; i < count; ++i) row[4 * x++ + channel] = values[repeats ? 0 : i];
    }
  }
}

}  // namespace

bool looksLikeRadiance(ByteView bytes) {
  return asText(bytes).starts_with("#?RADIANCE") || asText(bytes).starts_with("#?RGBE");
}

FloatImage decodeRadiance(ByteView bytes) {
  const std::string_view text = asText(bytes);
  const size_t gap = text.find("\n\n");
  const size_t end = gap == std::string_view::npos ? gap : text.find('\n', gap + 2);
  if (end == std::string_view::npos) throw Error("the Radiance picture is cut short");
  if (text.substr(0, gap).find("_xyze") != std::string_view::npos) throw Error("the Radiance picture is XYZ, not RGB");
  std::istringstream line(std::string(text.substr(gap + 2, end - gap - 2)));
  std::string down;
  std::string across;
  int64_t height = 0;
  int64_t width = 0;
  if (!(line >> down >> height >> across >> width) || down != "-Y" || across != "+X")
    throw Error("the Radiance picture must have its size as '-Y HEIGHT +X WIDTH'");
  const ImageSize size = checkedImageSize(width, height);
  bytes = bytes.subspan(end + 1);
  if (bytes.size() * kLongestRgbeRun / 8 < static_cast<size_t>(width * height))
    throw Error("the Radiance picture is cut short");

  FloatImage image(size.width, size.height, 3);
  std::vector<uint8_t> row(4 * width);
  for (int y = 0; y < size.height; ++y) {
    readRgbeRow(bytes, row);
    for (int x = 0; x < size.width; ++x) {
      const uint8_t* rgbe = &row[size_t{4} * x];
      const float scale = rgbe[3] == 0 ? 0 : std::ldexp(1.0F, rgbe[3] - 136);
      for (int c = 0; c < 3; ++c) image.pixel(x, y)[c] = scale * static_cast<float>(rgbe[c]);
    }
  }
  return image;
}

}  // namespace terrazzo
