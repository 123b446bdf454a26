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

  // Encodes one small frame and discards it, so that a missing ffmpeg or encoder is found before long work.
  static void tryEncoder(const std::filesystem::path& path);

  static std::unique_ptr<VideoFile> create(const std::filesystem::path& path, const Options& options);
  virtual ~VideoFile() = default;

  // The frame is sRGB, and of the size in the options. It is RGBA with straight alpha if the options ask for alpha, and
  // otherwise RGB. MP4 needs even sides, so an odd picture's last column or row is repeated.
  virtual void write(const ByteImage& frame) = 0;

  virtual void commit(const ProgressListener& listener) = 0;
};

}  // namespace terrazzo
