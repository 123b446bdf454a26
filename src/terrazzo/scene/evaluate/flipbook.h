// Numbered model files that are shown one after another, and read from disk as they are needed.
#pragma once

#include <filesystem>
#include <future>
#include <list>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "terrazzo/io/load_options.h"
#include "terrazzo/model/asset.h"
#include "terrazzo/model/track.h"
#include "terrazzo/scene/flipbook_options.h"

namespace terrazzo {

// Whether the path is a pattern: it has a #, and no file has that literal name.
bool isNumbered(const std::filesystem::path& path);

// Returns `pattern` with the number in place of its last run of #. Throws FileError if it has none.
std::filesystem::path numberedPath(const std::filesystem::path& pattern, int64_t number);

// A flipbook is thread-safe.
class Flipbook {
 public:
  // The cache holds this many of the frames that were last asked for or read ahead.
  static constexpr size_t kKeptFrames = 3;

  // The last run of # in `pattern` stands for the number. Reads no frame. Throws FileError if one is missing.
  Flipbook(const std::filesystem::path& pattern, const FlipbookOptions& options, const LoadOptions& loading = {});

  const std::vector<std::filesystem::path>& files() const { return files_; }

  int64_t firstNumber() const { return firstNumber_; }

  // Returns the seconds of one pass. With Repeat::PingPong, the first and the last frame count half each.
  double length(Repeat repeat) const;

  size_t indexAt(double time, Repeat repeat) const;

  // Returns the frame, and starts to read the one that is likely to be next. Throws FileError, which names the frame's
  // file.
  std::shared_ptr<const Asset> frameAt(double time, Repeat repeat) const;

  // Returns when no frame is being read.
  void wait() const;

 private:
  using Reading = std::shared_future<std::shared_ptr<const Asset>>;
  using Kept = std::list<std::pair<size_t, Reading>>;  // the latest first

  Reading reading(size_t index) const;

  int64_t firstNumber_ = 0;
  std::vector<std::filesystem::path> files_;
  double fps_;
  LoadOptions loading_;

  mutable std::mutex mutex_;
  mutable Kept kept_;
  mutable std::optional<double> lastTime_;
  mutable double step_ = 0;  // the time between the last two different requests
};

}  // namespace terrazzo
