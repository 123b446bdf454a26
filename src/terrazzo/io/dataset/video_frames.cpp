#include "terrazzo/io/dataset/video_frames.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/codecs/video_reader.h"
#include "terrazzo/io/dataset/frame_choice.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/io/support/estimated_progress.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

struct Clip {
  std::string name;
  VideoReader reader;
  std::vector<size_t> chosen;  // numbers of frames
};

std::vector<Clip> openClips(const Footage& footage, std::vector<std::string>& warnings) {
  std::vector<Clip> clips;
  for (const std::string& name : footage.videos) {
    try {
      clips.push_back({name, VideoReader(footage.folder == "." ? fs::path(name) : footage.folder / name), {}});
    } catch (const FileError& error) {
      const bool isAll = footage.videos.size() + footage.photographs.size() == 1;
      if (isAll || std::string_view(error.what()).ends_with("not on the PATH")) throw;
      warnings.push_back(fmt::format("a video is skipped: {}", error.what()));
    }
  }
  return clips;
}

// The videos are taken as one, so that each gets its share of the frames by how far it moves.
void chooseFrames(std::vector<Clip>& clips, size_t count, const ProgressListener& listener,
                  std::vector<std::string>& warnings) {
  size_t expected = 0;
  for (const Clip& clip : clips) expected += clip.reader.frameCount();
  EstimatedProgress progress(listener, "Choosing frames", expected);
  size_t seen = 0;
  std::vector<DistinctFrame> distinct;
  std::vector<Clip*> owners;
  for (Clip& clip : clips) {
    std::vector<FrameSummary> frames;
    const bool isDamaged = clip.reader.readPreviews(kFramePreviewSide, [&](const ByteImage& grey) {
      frames.push_back(summarizeFrame(grey));
      progress.reach(++seen);
    });
    if (isDamaged) {
      warnings.push_back(fmt::format("the video {} is damaged or cut short; {} of its frames could be read",
                                     excerpt(clip.name), frames.size()));
    }
    std::ranges::copy(distinctFrames(frames, clip.reader.frameRate()), std::back_inserter(distinct));
    owners.resize(distinct.size(), &clip);
  }
  for (const size_t index : spreadFrames(distinct, count)) owners[index]->chosen.push_back(distinct[index].number);
  progress.finish();
}

// Other tools stumble over spaces, dots and folders in the name of a photograph.
std::string plainStem(const std::string& video) {
  constexpr size_t kLongest = 100;
  std::string stem = fs::path(video).replace_extension().string().substr(0, kLongest);
  const auto isPlain = [](char letter) {
    return (letter >= '0' && letter <= '9') || (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z');
  };
  std::ranges::replace_if(stem, std::not_fn(isPlain), '_');
  return stem;
}

// `taken` has the names so far in lower case, since some file systems ignore it.
std::vector<std::string> frameNames(const Clip& clip, std::set<std::string>& taken) {
  std::vector<std::string> names;
  const auto isTaken = [&](const std::string& name) { return taken.contains(lowerCase(name)); };
  for (int copy = 1; copy == 1 || std::ranges::any_of(names, isTaken); ++copy) {
    const std::string stem = plainStem(clip.name) + (copy == 1 ? "" : fmt::format("-{}", copy));
    names.clear();
    for (const size_t number : clip.chosen) names.push_back(fmt::format("{}_{:06}.jpg", stem, number));
  }
  for (const std::string& name : names) taken.insert(lowerCase(name));
  return names;
}

}  // namespace

std::vector<std::vector<std::string>> extractFrames(const Footage& footage, size_t count, const fs::path& folder,
                                                    const ProgressListener& listener,
                                                    std::vector<std::string>& warnings) {
  std::vector<Clip> clips = openClips(footage, warnings);
  if (clips.empty()) return {};
  chooseFrames(clips, count, listener, warnings);

  std::set<std::string> taken;
  for (const std::string& name : footage.photographs) taken.insert(lowerCase(name));
  size_t total = 0;
  for (const Clip& clip : clips) total += clip.chosen.size();
  Progress progress(listener, "Extracting frames", total);
  std::vector<std::vector<std::string>> names;
  for (const Clip& clip : clips) {
    auto name = names.emplace_back(frameNames(clip, taken)).begin();
    clip.reader.readFrames(clip.chosen, [&](const ByteImage& frame) {
      writeImage(folder / *name++, frame);
      progress.advance();
    });
  }
  return names;
}

}  // namespace terrazzo
