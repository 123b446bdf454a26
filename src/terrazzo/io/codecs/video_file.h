// MP4, WebM and GIF, through an ffmpeg on the PATH.
#pragma once

#include <filesystem>
#include <memory>

#include "terrazzo/core/image.h"
#include "terrazzo/core/progress.h"

namespace terrazzo {

// Whether the extension is .mp4, .webm or .gif.
bool namesVideo(const std::filesystem::path& path);

// Every function throws FileError. An older file stays whole until commit() succeeds.
class VideoFile {
 public:
  struct Options {
    int width = 0;
    int height = 0;
    double frameRate = 30;
    bool alpha = false;
  };

  // Encodes one small frame, and writes nothing: it finds a missing ffmpeg or encoder before long work does.
  static void tryEncoder(const std::filesystem::path& path);

  static std::unique_ptr<VideoFile> create(const std::filesystem::path& path, const Options& options);
  virtual ~VideoFile() = default;

  // sRGB, of the size in the options: RGB, or RGBA with straight alpha if they have alpha. MP4 needs even sides, so an
  // odd picture's last column or row is repeated.
  virtual void write(const ByteImage& frame) = 0;

  virtual void commit(const ProgressListener& listener) = 0;
};

}  // namespace terrazzo
