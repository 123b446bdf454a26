// Decodes a camera's video, through an ffmpeg and an ffprobe on the PATH.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <span>

#include "terrazzo/core/image.h"
#include "terrazzo/io/codecs/video_tone.h"

namespace terrazzo {

// Whether the extension is that of a video that cameras write, such as .mp4 or .mov.
bool namesFootage(const std::filesystem::path& path);

// Frames come as a player shows them: turned upright, and with square pixels. Each stored frame comes once, whatever
// the frame rate does, and they are numbered from 0. Every function throws FileError.
class VideoReader {
 public:
  using Visit = std::function<void(const ByteImage&)>;

  explicit VideoReader(std::filesystem::path path);

  // Both are estimates from the header, and are 0 if it does not say.
  double frameRate() const { return frameRate_; }
  size_t frameCount() const { return frameCount_; }

  // Visits every frame in grey, reduced to within `side` pixels. Returns whether some of the file was damaged.
  bool readPreviews(int side, const Visit& visit) const;

  // Visits the frames with these ascending numbers, in sRGB.
  void readFrames(std::span<const size_t> numbers, const Visit& visit) const;

 private:
  std::filesystem::path path_;
  double frameRate_ = 0;
  size_t frameCount_ = 0;
  std::optional<HdrTransfer> hdr_;
};

}  // namespace terrazzo
