#include "terrazzo/scene/frame_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <future>
#include <limits>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/codecs/video_file.h"
#include "terrazzo/io/file.h"
#include "terrazzo/scene/output/layer_files.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

using Paths = std::vector<fs::path>;

bool isExistingFolder(const fs::path& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored);
}

[[noreturn]] void refuseExtension(const fs::path& path) {
  throw FileError(
      path, "the output must be a .png, .jpg, .exr, .mp4, .webm or .gif, or a folder; end a folder's name with /");
}

// The name "scan.sog" has an extension in this sense, and "run-0.5" does not.
bool looksLikeFile(const fs::path& path) {
  const std::string extension = lowerCaseExtension(path);
  return extension.size() > 1 && std::isalpha(static_cast<unsigned char>(extension[1])) != 0 && !isExistingFolder(path);
}

bool idsFitPng(const DrawList& list) {
  return std::ranges::all_of(list.instances,
                             [](const Instance& each) { return each.id <= std::numeric_limits<uint16_t>::max(); });
}

// Frames that are being written, each by a thread of its own, while the next one is drawn.
class Writers {
 public:
  // With a count of 0, the caller's thread does the writing.
  explicit Writers(size_t count) : frames_(count), jobs_(count) {}

  // Swaps `drawn` for a frame that has been written. Waits for the oldest writer if all are busy, and throws what
  // that one threw.
  void write(Frame& drawn, const std::function<Paths(const Frame&)>& work) {
    if (jobs_.empty()) return note(work(drawn));
    const size_t writer = started_++ % jobs_.size();
    if (jobs_[writer].valid()) note(jobs_[writer].get());
    std::swap(drawn, frames_[writer]);
    jobs_[writer] = std::async(std::launch::async, work, std::cref(frames_[writer]));
  }

  // All the files, in the order of their frames.
  Paths finish() {
    for (size_t next = started_; next < started_ + jobs_.size(); ++next) {
      if (std::future<Paths>& job = jobs_[next % jobs_.size()]; job.valid()) note(job.get());
    }
    return std::move(written_);
  }

 private:
  void note(const Paths& paths) { written_.insert(written_.end(), paths.begin(), paths.end()); }

  std::vector<Frame> frames_;
  std::vector<std::future<Paths>> jobs_;  // destroying one waits for its thread
  size_t started_ = 0;
  Paths written_;
};

// An image takes about as long to encode as to draw, so every thread may be needed for it.
size_t imageWriters(const Camera& camera) {
  constexpr size_t kMostWaitingPixels = size_t{1} << 24;
  return std::min<size_t>(threadCount(), kMostWaitingPixels / (static_cast<size_t>(camera.width) * camera.height));
}

}  // namespace

FrameFiles::Kind FrameFiles::kindOf(const fs::path& path) {
  static const std::set<std::string> kPictures = {".png", ".jpg", ".jpeg", ".exr"};
  static const std::set<std::string> kOtherMedia = {".avi", ".bmp", ".mkv", ".mov", ".tif", ".tiff", ".webp"};
  if (isExistingFolder(path)) return Kind::Folder;
  if (kOtherMedia.contains(lowerCaseExtension(path))) refuseExtension(path);
  if (kPictures.contains(lowerCaseExtension(path))) return Kind::Picture;
  return namesVideo(path) ? Kind::Video : Kind::Folder;
}

FrameFiles::FrameFiles(Options options) : options_(std::move(options)), kind_(kindOf(options_.path)) {
  const std::string extension = kind_ == Kind::Folder ? "" : lowerCaseExtension(options_.path);
  if (options_.alpha && extension.starts_with(".jp")) {
    throw FileError(options_.path, "a JPEG cannot hold alpha; name a .png or .exr");
  }
  if (options_.alpha && extension == ".mp4") throw FileError(options_.path, "an MP4 cannot hold alpha; name a .webm");
  const Layers& layers = options_.layers;
  if (kind_ == Kind::Video && (layers.depth || layers.normal || layers.id || !(layers.color || layers.floatColor))) {
    throw FileError(options_.path, "a video holds only colour; name a folder for other layers");
  }
}

SequenceOptions::Purpose FrameFiles::purpose() const {
  using Purpose = SequenceOptions::Purpose;
  if (kind_ == Kind::Video) return Purpose::Film;
  return kind_ == Kind::Picture && !options_.range ? Purpose::Picture : Purpose::Frames;
}

FrameRange FrameFiles::rangeOf(const Sequence& sequence) const {
  FrameRange range = options_.range.value_or(FrameRange());
  range.end = std::min(range.end, sequence.frames);
  if (range.first >= range.end) {
    throw Error(fmt::format("no frame is in the range: the sequence is 0:{}", sequence.frames));
  }
  if (const size_t count = range.end - range.first; kind_ == Kind::Picture && count > 1) {
    throw FileError(options_.path, fmt::format("one image cannot hold {} views; name a folder or a video", count));
  }
  if (kind_ == Kind::Folder && sequence.frames == 1 && looksLikeFile(options_.path)) refuseExtension(options_.path);
  return range;
}

fs::path FrameFiles::imagePath(size_t frame) const {
  return kind_ == Kind::Folder ? options_.path / fmt::format("{:04}.png", frame) : options_.path;
}

std::vector<fs::path> FrameFiles::draw(Renderer& renderer, const Sequence& sequence,
                                       const ProgressListener& listener) const {
  const FrameRange range = rangeOf(sequence);
  const bool alpha = options_.alpha;
  const Layers layers = layersToDraw(options_.layers, imagePath(0), alpha);

  const Camera first = sequence.camera(0);
  first.validate();
  std::unique_ptr<VideoFile> video;
  if (kind_ == Kind::Video)
    video = VideoFile::create(options_.path, {first.width, first.height, sequence.frameRate, alpha});
  Writers writers(threadCount() == 1 ? 0 : video ? 1 : imageWriters(first));

  Progress progress(listener, "Drawing", range.end - range.first);
  std::vector<bool> idsInPngs(range.end - range.first);
  const auto cameraOf = [&](size_t view) {
    const Camera camera = sequence.camera(range.first + view);
    const bool fits = !video || (camera.width == first.width && camera.height == first.height);
    return fits ? camera : camera.resized(first.width, first.height);
  };
  const auto listOf = [&](size_t view) {
    DrawList list = sequence.drawList(range.first + view);
    if (alpha) list.background = Vec3(0);
    idsInPngs[view] = idsFitPng(list);
    return list;
  };
  renderer.renderEach({range.end - range.first, cameraOf, listOf}, layers, [&](size_t view, Frame& drawn) {
    const bool idsInPng = idsInPngs[view];
    writers.write(drawn, [&video, alpha, image = imagePath(range.first + view), idsInPng](const Frame& frame) {
      if (!video) return writeLayers(image, frame, alpha, idsInPng);
      video->write(colorBytes(frame, alpha));
      return Paths();
    });
    progress.advance();
  });
  Paths written = writers.finish();
  if (video) {
    video->commit(listener);
    written.push_back(options_.path);
  }
  return written;
}

}  // namespace terrazzo
