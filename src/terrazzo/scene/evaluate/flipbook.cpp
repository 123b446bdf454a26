#include "terrazzo/scene/evaluate/flipbook.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "terrazzo/core/error.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

// A name with a run of # in it, in a folder. More may follow, as in "take/####/meta.json".
class Pattern {
 public:
  explicit Pattern(const fs::path& pattern) {
    const std::string text = pattern.string();
    const size_t end = text.rfind('#') + 1;
    if (end == 0) throw FileError(pattern, "a flip-book's name needs # in place of the number, as in frame-####.ply");
    const size_t begin = text.find_last_not_of('#', end - 1) + 1;
    const size_t nameBegin = text.rfind('/', begin) + 1;
    const size_t nameEnd = std::min(text.find('/', end), text.size());
    folder_ = text.substr(0, nameBegin);
    before_ = text.substr(nameBegin, begin - nameBegin);
    digits_ = end - begin;
    after_ = text.substr(end, nameEnd - end);
    rest_ = text.substr(nameEnd);
  }

  fs::path pathOf(int64_t number) const {
    return fmt::format("{}{}{:0{}}{}{}", folder_, before_, number, digits_, after_, rest_);
  }

  // A number may have any count of digits. Of two spellings, the pattern's own wins.
  std::map<int64_t, fs::path> findFiles() const {
    std::map<int64_t, fs::path> files;
    std::error_code error;
    const fs::path folder = folder_.empty() ? "." : folder_;
    for (fs::directory_iterator entry(folder, error); !error && entry != fs::end(entry); entry.increment(error)) {
      const std::string name = entry->path().filename().string();
      const auto number = numberIn(name);
      if (!number) continue;
      const fs::path path = folder_ + name + rest_;
      const auto [known, isNew] = files.try_emplace(*number, path);
      if (!isNew && known->second != pathOf(*number)) {
        known->second = path == pathOf(*number) ? path : std::min(path, known->second);
      }
    }
    if (error) throw FileError(folder, "cannot list the flip-book's folder: " + error.message());
    return files;
  }

 private:
  std::optional<int64_t> numberIn(std::string_view name) const {
    const size_t fixed = before_.size() + after_.size();
    if (name.size() <= fixed || !name.starts_with(before_) || !name.ends_with(after_)) return std::nullopt;
    const std::string_view digits = name.substr(before_.size(), name.size() - fixed);
    if (digits.find_first_not_of("0123456789") != std::string_view::npos) return std::nullopt;
    return parseInteger(digits);
  }

  std::string folder_;
  std::string before_;
  size_t digits_ = 0;
  std::string after_;
  std::string rest_;
};

std::vector<fs::path> listFrames(const fs::path& path, const FlipbookOptions& options, int64_t& first) {
  const Pattern pattern(path);
  const std::map<int64_t, fs::path> found = pattern.findFiles();
  if (found.empty()) throw FileError(path, "no file has such a name, so the flip-book has no frames");
  first = options.first.value_or(found.begin()->first);
  const int64_t last = options.last.value_or(found.rbegin()->first);
  if (first > last) throw FileError(path, fmt::format("the flip-book has no frames from {} to {}", first, last));
  std::vector<fs::path> files;
  for (int64_t step = 0; step <= last - first; ++step) {
    const auto file = found.find(first + step);
    if (file == found.end()) {
      throw FileError(pattern.pathOf(first + step),
                      fmt::format("is missing from a flip-book of frames {} to {}", first, last));
    }
    files.push_back(file->second);
  }
  return files;
}

}  // namespace

bool isNumbered(const fs::path& path) {
  std::error_code ignored;
  return path.string().find('#') != std::string::npos && !fs::exists(path, ignored);
}

fs::path numberedPath(const fs::path& pattern, int64_t number) { return Pattern(pattern).pathOf(number); }

Flipbook::Flipbook(const fs::path& pattern, const FlipbookOptions& options, const LoadOptions& loading)
    : files_(listFrames(pattern, options, firstNumber_)), fps_(options.fps), loading_(loading) {
  if (!(fps_ > 0 && std::isfinite(fps_))) throw FileError(pattern, "a flip-book's rate must be positive");
}

double Flipbook::length(Repeat repeat) const {
  return static_cast<double>(files_.size() - (repeat == Repeat::PingPong ? 1 : 0)) / fps_;
}

size_t Flipbook::indexAt(double time, Repeat repeat) const {
  constexpr double kRounding = 1e-6;  // so that the time k / fps shows frame k
  const auto last = static_cast<double>(files_.size() - 1);
  const double index = repeatedTime(std::floor(time * fps_ + kRounding), last + (repeat == Repeat::Loop), repeat);
  return index > 0 ? static_cast<size_t>(std::min(index, last)) : 0;
}

Flipbook::Reading Flipbook::reading(size_t index) const {
  if (const auto found = std::ranges::find(kept_, index, &Kept::value_type::first); found != kept_.end()) {
    kept_.splice(kept_.begin(), kept_, found);
  } else {
    kept_.emplace_front(index, std::async(std::launch::async, [file = files_[index], loading = loading_] {
                          return std::make_shared<const Asset>(loadAsset(file, loading));
                        }));
  }
  return kept_.front().second;
}

std::shared_ptr<const Asset> Flipbook::frameAt(double time, Repeat repeat) const {
  const size_t index = indexAt(time, repeat);
  Reading wanted;
  {
    Kept dropped;  // outlives the lock, since dropping a frame waits for its reading to end
    const std::scoped_lock lock(mutex_);
    if (lastTime_ && time != *lastTime_) step_ = time - *lastTime_;
    lastTime_ = time;
    wanted = reading(index);
    reading(indexAt(time + std::copysign(std::max(std::abs(step_), 1 / fps_), step_), repeat));
    while (kept_.size() > kKeptFrames) dropped.splice(dropped.end(), kept_, std::prev(kept_.end()));
  }
  try {
    return wanted.get();
  } catch (const Error&) {
    const std::scoped_lock lock(mutex_);  // forgotten, so that a mended file is read again
    kept_.remove_if([&](const auto& each) { return each.first == index; });
    throw;
  }
}

void Flipbook::wait() const {
  const std::scoped_lock lock(mutex_);
  for (const auto& [index, frame] : kept_) frame.wait();
}

}  // namespace terrazzo
