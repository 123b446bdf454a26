#include "terrazzo/io/dataset/footage.h"

#include <fmt/format.h>
#include <libdeflate.h>

#include <algorithm>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/codecs/video_reader.h"
#include "terrazzo/io/dataset/parts.h"
#include "terrazzo/io/formats/unread.h"
#include "terrazzo/io/support/linked_file.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

bool holdsNoFootage(const fs::path& path, const fs::path& run) {
  const std::string name = path.filename().string();
  std::error_code absent;
  return name.starts_with('.') || namesMasks(name) || name == "report-pictures" || equivalent(path, run, absent) ||
         exists(path / kPosingRecord, absent);
}

// A phone stores a Live Photo as a photograph and a short video of the same name.
void dropLivePhotoVideos(Footage& footage) {
  std::set<fs::path> stems;
  for (const std::string& name : footage.photographs) stems.insert(fs::path(name).replace_extension());
  for (const std::string& name : footage.unread) stems.insert(fs::path(name).replace_extension());
  constexpr size_t kFewestPhotographs = 3;  // fewer are more likely a video's cover pictures
  if (stems.size() < kFewestPhotographs) return;
  std::erase_if(footage.videos,
                [&](const std::string& name) { return stems.contains(fs::path(name).replace_extension()); });
}

}  // namespace

bool isUnposed(const fs::path& path) {
  const fs::path cameras = findCameraFile(path);
  std::error_code absent;
  return cameras.empty() || (namesFootage(cameras) && !is_directory(cameras, absent));
}

Footage findFootage(const fs::path& input, const fs::path& run) {
  std::error_code error;
  if (!is_directory(input, error)) {
    const InputFile file(input);  // this says why a file cannot be read
    if (!namesFootage(input)) throw FileError(input, "is neither a video nor a folder of photographs or videos");
    return {.folder = input.has_parent_path() ? input.parent_path() : ".", .videos = {input.filename().string()}};
  }
  Footage footage{.folder = is_directory(input / "images", error) ? input / "images" : input};
  for (fs::recursive_directory_iterator entry(footage.folder, error), end; entry != end; entry.increment(error)) {
    if (holdsNoFootage(entry->path(), run)) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file(error)) {
      const std::string name = entry->path().lexically_relative(footage.folder).string();
      if (hasImageExtension(name)) footage.photographs.push_back(name);
      if (namesFootage(name)) footage.videos.push_back(name);
      if (namesUnreadPhotograph(name)) footage.unread.push_back(name);
    }
  }
  dropLivePhotoVideos(footage);
  for (auto* names : {&footage.photographs, &footage.videos, &footage.unread}) std::ranges::sort(*names);
  if (!footage.photographs.empty() || !footage.videos.empty()) return footage;
  throw FileError(input, footage.unread.empty() ? "holds no transforms.json, no COLMAP model and no photograph or video"
                                                : kUnreadPhotographs);
}

bool liesInFolder(const fs::path& path, const fs::path& folder) {
  std::error_code error;
  const fs::path outer = fs::weakly_canonical(folder, error);
  const fs::path inner = fs::weakly_canonical(path, error);
  return std::ranges::mismatch(outer, inner).in1 == outer.end();
}

std::string digestOfFiles(const fs::path& folder, std::span<const std::string> names) {
  constexpr size_t kSamples = 8;
  constexpr size_t kSampleBytes = 16384;
  uint32_t checksum = 0;
  size_t total = 0;
  for (const std::string& name : names) {
    const InputFile file(folder / name);
    total += file.bytes().size();
    for (size_t sample = 0; sample < kSamples; ++sample) {
      const ByteView rest = file.bytes().subspan(file.bytes().size() * sample / kSamples);
      if (!rest.empty()) checksum = libdeflate_crc32(checksum, rest.data(), std::min(rest.size(), kSampleBytes));
    }
  }
  return fmt::format("{} files, {} bytes, {:08x}", names.size(), total, checksum);
}

}  // namespace terrazzo
