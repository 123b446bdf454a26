#include "terrazzo/io/codecs/video_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/io/codecs/codecs.h"
#include "terrazzo/io/support/child_process.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

using Options = VideoFile::Options;

// Browsers slow down a GIF whose frames last under two hundredths of a second.
constexpr double kFastestGif = 50;

// A list of arguments. Only add() splits at spaces, and no name from a user goes through it.
class Ffmpeg {
 public:
  Ffmpeg& add(std::string_view words) {
    for (std::string_view word = takeWord(words); !word.empty(); word = takeWord(words)) words_.emplace_back(word);
    return *this;
  }

  // Without the protocol, a name with a colon would be an address, and one that starts with a dash an option.
  Ffmpeg& file(const OutputFile& target) {
    words_.push_back("file:" + target.temporaryPath().string());
    return *this;
  }

  Ffmpeg& rawInput(const Options& options) {
    return add(fmt::format("-f rawvideo -pixel_format {} -video_size {}x{} -framerate {} -i pipe:0",
                           options.alpha ? "rgba" : "rgb24", options.width, options.height, options.frameRate));
  }

  ChildProcess start() const { return {"ffmpeg", words_}; }

 private:
  std::vector<std::string> words_{"-nostdin", "-loglevel", "error", "-xerror", "-y"};
};

bool isMp4(const fs::path& path) { return lowerCaseExtension(path) == ".mp4"; }
bool isGif(const fs::path& path) { return lowerCaseExtension(path) == ".gif"; }

// Players assume BT.709 for large pictures, while ffmpeg converts with BT.601 unless it is told.
std::string movieEncoding(const fs::path& path, bool alpha) {
  return fmt::format(
      "-vf scale=out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd+full_chroma_inp,format={},"
      "setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1 "
      "-color_range tv -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -fflags +bitexact {}",
      alpha ? "yuva420p" : "yuv420p",
      isMp4(path) ? "-c:v libx264 -preset faster -crf 18"
                  : "-c:v libvpx-vp9 -crf 18 -b:v 0 -deadline good -cpu-used 5 -row-mt 1");
}

void checkFrame(const ByteImage& frame, const Options& options) {
  if (frame.width != options.width || frame.height != options.height || frame.channels != (options.alpha ? 4 : 3)) {
    throw Error("the frames of a video must all have its size and channels");
  }
}

ByteImage withEdgeRepeated(const ByteImage& image, int width, int height) {
  ByteImage padded(width, height, image.channels);
  for (int y = 0; y < height; ++y) {
    const int row = std::min(y, image.height - 1);
    std::copy_n(image.pixel(0, row), image.width * image.channels, padded.pixel(0, y));
    std::copy_n(image.pixel(image.width - 1, row), image.channels, padded.pixel(width - 1, y));
  }
  return padded;
}

class Movie : public VideoFile {
 public:
  Movie(const fs::path& path, const Options& options)
      : options_(options),
        stored_(storedForm(path, options)),
        file_(path),
        encoder_(Ffmpeg()
                     .rawInput(stored_)
                     .add(movieEncoding(path, options.alpha))
                     .add(isMp4(path) ? "-movflags +faststart -f mp4" : "-f webm")
                     .file(file_)
                     .start()) {}

  void write(const ByteImage& frame) override {
    namingFile(file_.path(), [&] {
      checkFrame(frame, options_);
      if (frame.width == stored_.width && frame.height == stored_.height) return encoder_.write(frame.values);
      encoder_.write(withEdgeRepeated(frame, stored_.width, stored_.height).values);
    });
  }

  void commit(const ProgressListener& /*listener*/) override {
    namingFile(file_.path(), [&] { encoder_.finish(); });
    file_.commit();
  }

 private:
  static Options storedForm(const fs::path& path, Options options) {
    if (isMp4(path)) {
      options.width += options.width % 2;
      options.height += options.height % 2;
    }
    return options;
  }

  Options options_;
  Options stored_;
  OutputFile file_;
  ChildProcess encoder_;
};

// One palette is chosen from all the frames. Meanwhile they wait on disk, where ffmpeg alone would hold them in memory.
class Gif : public VideoFile {
 public:
  Gif(const fs::path& path, const Options& options)
      : options_(options),
        file_(path),
        waiting_(path),
        palette_(path),
        chooser_(Ffmpeg().rawInput(options).add("-vf palettegen -c:v png -f image2pipe").file(palette_).start()) {}

  void write(const ByteImage& frame) override {
    namingFile(file_.path(), [&] {
      checkFrame(frame, options_);
      chooser_.write(frame.values);
      const Bytes packed = encodePng(frame);
      waiting_.write(packed);
      sizes_.push_back(packed.size());
    });
  }

  void commit(const ProgressListener& listener) override {
    namingFile(file_.path(), [&] {
      chooser_.finish();
      // An ordered dither is stable where the picture is still; error diffusion would flicker.
      ChildProcess encoder = Ffmpeg()
                                 .add(fmt::format("-f image2pipe -c:v png -framerate {} -i pipe:0", options_.frameRate))
                                 .add("-f image2pipe -c:v png -i")
                                 .file(palette_)
                                 .add("-lavfi paletteuse=dither=bayer:bayer_scale=4 -loop 0 -f gif")
                                 .file(file_)
                                 .start();
      const InputFile frames(waiting_.temporaryPath());
      Progress progress(listener, "Encoding", sizes_.size());
      size_t offset = 0;
      for (const size_t size : sizes_) {
        const ByteView frame = frames.bytes().subspan(std::exchange(offset, offset + size), size);
        encoder.write(frame);
        frames.release(frame);
        progress.advance();
      }
      encoder.finish();
    });
    file_.commit();
  }

 private:
  Options options_;
  OutputFile file_;
  OutputFile waiting_;  // this and the next are never committed
  OutputFile palette_;
  ChildProcess chooser_;
  std::vector<size_t> sizes_;  // of the waiting frames
};

}  // namespace

bool namesVideo(const fs::path& path) { return isMp4(path) || isGif(path) || lowerCaseExtension(path) == ".webm"; }

void VideoFile::tryEncoder(const fs::path& path) {
  constexpr int kSide = 16;
  namingFile(path, [&] {
    ChildProcess encoder = Ffmpeg()
                               .rawInput({kSide, kSide})
                               .add(isGif(path) ? "-vf palettegen -c:v png" : movieEncoding(path, false))
                               .add("-f null -")
                               .start();
    encoder.write(ByteImage(kSide, kSide, 3).values);
    encoder.finish();
  });
}

std::unique_ptr<VideoFile> VideoFile::create(const fs::path& path, const Options& options) {
  return namingFile(path, [&]() -> std::unique_ptr<VideoFile> {
    if (!namesVideo(path)) throw Error("a video must be an .mp4, .webm or .gif");
    if (options.alpha && isMp4(path)) throw Error("an MP4 cannot hold alpha");
    if (!isGif(path)) return std::make_unique<Movie>(path, options);
    if (options.frameRate > kFastestGif) throw Error(fmt::format("a GIF has at most {} frames a second", kFastestGif));
    return std::make_unique<Gif>(path, options);
  });
}

}  // namespace terrazzo
