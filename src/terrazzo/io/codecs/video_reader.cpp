#include "terrazzo/io/codecs/video_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "terrazzo/core/error.h"
#include "terrazzo/io/codecs/codecs.h"
#include "terrazzo/io/support/child_process.h"
#include "terrazzo/io/support/json.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

// Playlists are not among the formats, so a file cannot make ffmpeg open another file or an address. Without the
// protocol, a name with a colon would be an address. The options are split at spaces.
ChildProcess startOnVideo(const char* program, const fs::path& path, std::string_view before, std::string_view after) {
  std::vector<std::string> words{"-loglevel", "error", "-format_whitelist", "mov,matroska,avi,mpegts"};
  const auto add = [&](std::string_view options) {
    while (!options.empty()) words.emplace_back(takeWord(options));
  };
  add(before);
  words.insert(words.end(), {"-i", "file:" + path.string()});
  add(after);
  return {program, std::move(words), ChildProcess::Cause::FirstLine, ChildProcess::Output::Data};
}

// Returns an empty string at the end of the output.
std::string readOutputLine(ChildProcess& process) {
  std::string line;
  for (uint8_t letter = 0; process.read({&letter, 1}) == 1 && letter != '\n';) line += static_cast<char>(letter);
  return line;
}

// Returns the description of the first stream that is a video and no cover picture, with the file's duration.
Json probeVideo(const fs::path& path) {
  ChildProcess probe = startOnVideo("ffprobe", path, "-select_streams V:0 -of json",
                                    "-show_entries stream=avg_frame_rate,color_transfer:format=duration");
  std::string text;
  std::array<uint8_t, 1024> part{};
  while (const size_t count = probe.read(part)) text += asText(std::span(part).first(count));
  try {
    probe.finish();
  } catch (const Error&) {
    if (probe.message().empty()) throw;
    if (probe.message().find("moov atom") == std::string::npos) throw Error("is damaged, or is not a video");
    throw Error("has no index of its frames, so it is cut short or is not a video; copy it from the camera again");
  }
  const Json document = parseJson(asBytes(text));
  const Json streams = document.value("streams", Json::array());
  if (streams.empty()) throw Error("holds no video");
  Json stream = streams.front();
  stream.update(document.value("format", Json::object()));
  return stream;
}

// A search tree, since ffmpeg evaluates it for every frame and limits an expression's depth.
std::string isFrameAmong(std::span<const size_t> numbers) {
  if (numbers.size() == 1) return fmt::format("eq(n,{})", numbers.front());
  const size_t half = numbers.size() / 2;
  return fmt::format("if(lt(n,{}),{},{})", numbers[half], isFrameAmong(numbers.first(half)),
                     isFrameAmong(numbers.subspan(half)));
}

// Frames come as PGM or PPM, whose headers give their size after rotation. A frame of 16 bits has 6 "channels".
// Returns whether ffmpeg complained.
bool decodeVideo(const fs::path& path, const std::string& filters, std::string_view limit, int channels,
                 const VideoReader::Visit& visit) {
  const char* format = channels == 1 ? "gray -c:v pgm" : channels == 3 ? "rgb24 -c:v ppm" : "rgb48be -c:v ppm";
  // Filters that restart at a change of size would count the frames from 0 again. Frames get evenly spaced times, since
  // ffmpeg complains of two that are close.
  ChildProcess decoder = startOnVideo("ffmpeg", path, "-nostdin -reinit_filter 0",
                                      fmt::format("-map 0:V:0 -fps_mode passthrough -vf {},settb=1/25,setpts=N {} "
                                                  "-enc_time_base 1/25 -pix_fmt {} -f image2pipe pipe:1",
                                                  filters, limit, format));
  ByteImage frame;
  while (!readOutputLine(decoder).empty()) {
    const std::string line = readOutputLine(decoder);
    std::string_view sides = line;
    const int64_t width = parseInteger(takeWord(sides)).value_or(0);
    const ImageSize size = checkedImageSize(width, parseInteger(takeWord(sides)).value_or(0));
    readOutputLine(decoder);
    frame.resize(size.width, size.height, channels);
    if (decoder.read(frame.values) == frame.values.size()) visit(frame);
  }
  decoder.finish();
  return !decoder.message().empty();
}

}  // namespace

bool namesFootage(const fs::path& path) {
  constexpr std::array kExtensions{".mp4", ".mov", ".m4v", ".3gp", ".mkv", ".webm", ".avi", ".mts", ".m2ts"};
  return std::ranges::count(kExtensions, lowerCaseExtension(path)) > 0;
}

VideoReader::VideoReader(fs::path path) : path_(std::move(path)) {
  const Json stream = namingFile(path_, [&] { return probeVideo(path_); });
  const auto numberIn = [](const std::string& text) {
    const double number = parseNumber(text).value_or(0);
    return number > 0 && number < 1e9 ? number : 0;
  };
  const std::string rate = stream.value("avg_frame_rate", "");
  const size_t slash = rate.find('/');
  frameRate_ = numberIn(rate.substr(0, slash)) / std::max(1.0, numberIn(rate.substr(slash + 1)));
  frameCount_ = std::llround(frameRate_ * numberIn(stream.value("duration", "")));
  const std::string transfer = stream.value("color_transfer", "");
  if (transfer == "arib-std-b67") hdr_ = HdrTransfer::Hlg;
  if (transfer == "smpte2084") hdr_ = HdrTransfer::Pq;
}

bool VideoReader::readPreviews(int side, const Visit& visit) const {
  const std::string filter =
      fmt::format("scale='min(iw,{0})':'min(ih,{0})':force_original_aspect_ratio=decrease:flags=area", side);
  return namingFile(path_, [&] { return decodeVideo(path_, filter, "", 1, visit); });
}

void VideoReader::readFrames(std::span<const size_t> numbers, const Visit& visit) const {
  if (numbers.empty()) return;
  const std::string filters =
      fmt::format("select='{}',scale=iw*sar:ih:flags=bicubic+accurate_rnd+full_chroma_int", isFrameAmong(numbers));
  namingFile(path_, [&] {
    size_t count = 0;
    decodeVideo(path_, filters, fmt::format("-frames:v {}", numbers.size()), hdr_ ? 6 : 3, [&](const ByteImage& frame) {
      ++count;
      if (!hdr_) return visit(frame);
      visit(toneMappedFrame(frame, *hdr_));
    });
    if (count < numbers.size()) throw Error("gave fewer frames when it was read again");
  });
}

}  // namespace terrazzo
