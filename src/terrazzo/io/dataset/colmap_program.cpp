#include "terrazzo/io/dataset/colmap_program.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "terrazzo/core/error.h"
#include "terrazzo/core/memory.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/cameras/colmap.h"
#include "terrazzo/io/support/binary.h"
#include "terrazzo/io/support/child_process.h"
#include "terrazzo/io/support/estimated_progress.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;
using OnLine = std::function<void(std::string_view)>;

bool mentions(std::string_view line, std::string_view words) { return line.find(words) != std::string_view::npos; }

void callColmap(Words words, const OnLine& onLine, const std::function<void()>& onWait) {
  ChildProcess colmap("colmap", std::move(words), ChildProcess::Cause::LastLine);
  colmap.follow(onLine, onWait);
  colmap.finish();
}

// Since COLMAP 3.13, options move one by one from the groups Sift... to Feature..., and each version refuses the other
// name. So a command's help says which it takes.
Words withFeatureOptions(const char* command, const std::map<std::string, std::string>& options) {
  std::string help;
  callColmap(
      {command, "-h"}, [&](std::string_view line) { help += line; }, [] {});
  Words words{command};
  for (const auto& [name, value] : options)
    words.insert(words.end(),
                 {fmt::format("--{}{}", mentions(help, "--Sift" + name) ? "Sift" : "Feature", name), value});
  return words;
}

// COLMAP's lists end a name at white space, and take one that starts with # for a comment.
std::string colmapAlias(const std::string& name) {
  std::string alias;
  for (const char letter : name) {
    const auto code = static_cast<unsigned char>(letter);
    alias += code <= ' ' || code == '#' || code == '%' || code == '\\' ? fmt::format("%{:02x}", code)
                                                                       : std::string(1, letter);
  }
  return alias;
}

// Gives the images of a binary model their own names back.
void restoreImageNames(const fs::path& path, std::span<const UnposedImage> images) {
  constexpr size_t kBytesBeforeName = 64;
  constexpr size_t kKeypointBytes = 24;
  std::map<std::string, std::string> names;
  for (const UnposedImage& image : images) names[colmapAlias(image.name)] = image.name;
  if (std::ranges::all_of(names, [](const auto& entry) { return entry.first == entry.second; })) return;
  const InputFile model(path);
  OutputFile renamed(path);
  ByteView rest = model.bytes();
  renamed.write(takeBytes(rest, sizeof(uint64_t)));
  while (!rest.empty()) {
    renamed.write(takeBytes(rest, kBytesBeforeName));
    const std::string alias(asText(takeBytes(rest, asText(rest).find('\0'))));
    renamed.write(asBytes(names[alias]));
    const ByteView between = takeBytes(rest, 1 + sizeof(uint64_t));
    renamed.write(between);
    renamed.write(takeBytes(rest, kKeypointBytes * storedAt<uint64_t>(&between[1])));
  }
  renamed.commit();
}

// COLMAP reads from one folder. Version 3.13 would name a symbolic link after its target, so the link is hard; across
// disks, and on a memory card, it has to be a copy.
void stageImage(const UnposedImage& image, const fs::path& folder) {
  const fs::path staged = folder / colmapAlias(image.name);
  fs::create_directories(staged.parent_path());
  std::error_code noLink;
  fs::create_hard_link(fs::canonical(image.file), staged, noLink);
  if (noLink) fs::copy_file(image.file, staged);
}

class Reconstruction {
 public:
  Reconstruction(std::span<const UnposedImage> images, const fs::path& work, const ProgressListener& listener)
      : images_(images), work_(fs::absolute(work)), listener_(listener) {
    for (const UnposedImage& image : images) stageImage(image, staged_);
  }

  // Returns the mean number of features in an image.
  size_t extractFeatures() const {
    const auto [side, threads] = extractionLimits();
    // The threshold is half of COLMAP's own, which finds too little on fur, skin and plaster in compressed video.
    Words words = withFeatureOptions("feature_extractor", {{"Extraction.use_gpu", "0"},
                                                           {"Extraction.num_threads", std::to_string(threads)},
                                                           {"Extraction.max_image_size", std::to_string(side)},
                                                           {"Extraction.max_num_features", "4096"},
                                                           {"Extraction.peak_threshold", "0.0033"}});
    words.insert(words.end(), {"--database_path", database_, "--image_path", staged_, "--image_list_path", listFile(),
                               "--ImageReader.single_camera", "1"});
    std::map<std::string, Words> byCamera;
    for (const UnposedImage& image : images_) byCamera[image.camera].push_back(colmapAlias(image.name));
    EstimatedProgress progress(listener_, "Finding features", images_.size());
    size_t done = 0;
    size_t features = 0;
    const auto onLine = [&](std::string_view line) {
      constexpr std::string_view kLabel = "  Features:";
      if (mentions(line, "Processed file")) ++done;
      if (!mentions(line, kLabel)) return;
      line.remove_prefix(line.find(kLabel) + kLabel.size());
      features += parseInteger(takeWord(line)).value_or(0);
    };
    for (const auto& [camera, names] : byCamera) {
      writeList(names);
      callColmap(words, onLine, [&] { progress.reach(done); });
    }
    progress.finish();
    return features / images_.size();
  }

  // COLMAP reports only every thousand pairs or so, which can be many minutes, so it gets them in batches.
  void matchFeatures(bool isGuided) const {
    Words pairs;
    for (const auto& [first, second] : pairsToMatch(images_, listener_))
      pairs.push_back(colmapAlias(images_[first].name) + " " + colmapAlias(images_[second].name));
    Words words = withFeatureOptions("matches_importer", {{"Matching.use_gpu", "0"},
                                                          {"Matching.guided_matching", isGuided ? "1" : "0"},
                                                          {"Matching.num_threads", std::to_string(threadCount())}});
    words.insert(words.end(), {"--database_path", database_, "--match_list_path", listFile()});
    const size_t batch = std::max(size_t{150} * threadCount(), pairs.size() / 50);
    EstimatedProgress progress(listener_, "Matching pairs", pairs.size());
    for (size_t done = 0; done < pairs.size(); done += batch) {
      writeList(std::span(pairs).subspan(done, std::min(batch, pairs.size() - done)));
      callColmap(
          words, [](std::string_view /*line*/) {}, [&] { progress.reach(done); });
    }
    progress.finish();
  }

  fs::path map() const {
    const fs::path models = work_ / "models";
    fs::create_directory(models);
    EstimatedProgress progress(listener_, "Posing images", images_.size());
    std::set<std::string> registered;
    bool hasGivenUp = false;
    const auto onLine = [&](std::string_view line) {
      if (mentions(line, "Registering image #"))
        registered.emplace(line.substr(line.find('#'), line.find(" (") - line.find('#')));
      hasGivenUp = hasGivenUp || mentions(line, "ailed to create") || mentions(line, "No images with matches");
    };
    try {
      callColmap({"mapper", "--database_path", database_, "--image_path", staged_, "--output_path", models,
                  "--Mapper.num_threads", std::to_string(threadCount()), "--Mapper.ba_global_function_tolerance",
                  "1e-6", "--Mapper.min_model_size", std::to_string(std::clamp<size_t>(images_.size() / 2, 3, 10))},
                 onLine, [&] { progress.reach(registered.size()); });
    } catch (const Error&) {
      if (!hasGivenUp) throw;
    }
    progress.finish();
    const std::optional<ColmapModel> model = ColmapModel::find(models);
    if (!model) {
      throw Error(fmt::format(
          "none of the {} pictures could be posed, since they do not overlap enough or were all taken from one place; "
          "walk around the subject, so that each part of it is sharp in three or more",
          images_.size()));
    }
    restoreImageNames(model->folder() / "images.bin", images_);
    return model->folder();
  }

 private:
  // Returns the longest side at which features are found, and the threads, so that they take half of the memory.
  std::pair<int, int> extractionLimits() const {
    constexpr double kBytesForSift = 300;  // for each pixel at that side, since SIFT doubles it and keeps every scale
    constexpr double kBytesForDecoding = 12;
    constexpr int kSmallestSide = 800;
    const double room = static_cast<double>(machineMemoryBytes()) / 2;
    const auto bytesOfAThread = [&](int side) {
      double most = 1;
      for (const UnposedImage& image : images_) {
        const auto [width, height] = image.size;
        const double scale = std::min(1.0, static_cast<double>(side) / std::max(width, height));
        most = std::max(most, (kBytesForSift * scale * scale + kBytesForDecoding) * width * height);
      }
      return most;
    };
    int side = 1600;
    while (side > kSmallestSide && bytesOfAThread(side) > room) side -= 200;
    return {side, static_cast<int>(std::clamp<double>(room / bytesOfAThread(side), 1, threadCount()))};
  }

  fs::path listFile() const { return work_ / "list.txt"; }
  void writeList(std::span<const std::string> lines) const {
    writeFile(listFile(), asBytes(fmt::format("{}\n", fmt::join(lines, "\n"))));
  }

  std::span<const UnposedImage> images_;
  fs::path work_;
  fs::path database_ = work_ / "database.db";
  fs::path staged_ = work_ / "staged";
  const ProgressListener& listener_;
};

}  // namespace

void requireColmap() {
  try {
    ChildProcess("colmap", {"help"}).finish();
  } catch (const Error& error) {
    if (!mentions(error.what(), "not on the PATH")) throw;
    throw Error(
        "has no poses, and colmap, which finds them, is not on the PATH; install it (apt install colmap, or "
        "https://colmap.github.io) and run this again");
  }
}

fs::path runColmap(std::span<const UnposedImage> images, const fs::path& work, const ProgressListener& listener) {
  const Reconstruction reconstruction(images, work, listener);
  // Guided matching finds far more matches. Images with few features need them, and for those it costs little.
  constexpr size_t kFewFeatures = 2500;
  reconstruction.matchFeatures(reconstruction.extractFeatures() < kFewFeatures);
  return reconstruction.map();
}

}  // namespace terrazzo
