// Writes an input's files into a folder, opens the first as a user would, and aborts if a promise is broken.
//
//   --reader=KIND                 what the file is opened as: model, scene, cameras, dataset, tensors or blocks
//   --folder=PATH                 an empty folder to work in
//   --must-open                   an error counts as a failure, as it does for a seed
//   --seconds=N                   stop after so much processor time, so that a busy machine does not shorten a run
#include <fmt/format.h>
#include <oneapi/tbb/global_control.h>
#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <ctime>
#include <fstream>
#include <map>

#include "fuzz/packing.h"
#include "terrazzo/blocks/manifest.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/cameras/colmap.h"
#include "terrazzo/io/dataset.h"
#include "terrazzo/io/support/safetensors.h"
#include "terrazzo/scene/load.h"

namespace terrazzo::fuzz {
namespace {

namespace fs = std::filesystem;

// Of the processor, since libFuzzer's own limit is on the clock, and so fails on a busy machine.
constexpr int kSecondsForAnInput = 5;

void require(bool holds, std::string_view promise, std::string_view detail = {}) {
  if (holds) return;
  fmt::print(stderr, "broken promise: {}\n{}\n", promise, detail);
  std::abort();
}

void requireOneLine(std::string_view message) {
  const auto isControl = [](unsigned char letter) { return letter < ' '; };
  require(!message.empty() && std::ranges::none_of(message, isControl), "a message is one line of text", message);
}

bool isFiniteMatrix(const Mat4d& matrix) { return matrix * 0.0 == Mat4d(0); }

void openModel(const fs::path& path) {
  const Asset asset = loadAsset(path);
  std::ranges::for_each(asset.warnings, requireOneLine);
  for (const Asset::Part& part : asset.parts) require(isFiniteMatrix(part.assetFromModel), "a part has a finite place");
  for (size_t clip = 0; clip < asset.clips.size(); ++clip) {
    const double duration = asset.clips[clip].duration;
    require(std::isfinite(duration) && duration >= 0, "a clip has a duration");
    for (const Asset::Part& part : asset.partsAt(clip, duration / 3)) validate(*part.model);
  }
  if (asset.format != "streamed-sog") return;
  const Scene scene = loadStreamedScene({&path, 1}, Streaming{});
  for (const Instance& leaf : scene.drawList(0, Camera::lookAt({0, 0, -3}, Vec3d(0), {0, 1, 0}, 1, 64, 64)).instances)
    validate(*leaf.model);
}

void openScene(const fs::path& path) {
  const Scene scene = loadScene({&path, 1});
  std::ranges::for_each(loadWarnings(scene), requireOneLine);
  require(std::abs(glm::length(scene.upDirection()) - 1) < 1e-3, "up is a unit vector");
  require(scene.duration() >= 0, "a scene has a duration");
  for (const double time : {0.0, 1.7}) {
    for (const Instance& instance : scene.drawList(time).instances) {
      require(instance.opacity >= 0 && instance.opacity <= 1, "opacity is from 0 to 1");
    }
  }
}

void openCameras(const fs::path& path) {
  std::vector<std::string> warnings;
  const std::vector<Camera> cameras = loadCameras(path, &warnings);
  std::ranges::for_each(warnings, requireOneLine);
  require(!cameras.empty(), "there is a camera");
  for (const Camera& camera : cameras) {
    camera.validate();  // its Error names no file, and so is a failure
    require(std::abs(glm::determinant(camera.worldFromCamera) - 1) < 1e-3, "a camera's pose is a rotation");
  }
  std::set<std::string> ofPoints;
  if (const auto model = ColmapModel::find(path)) model->readPoints(ofPoints);
}

void openDataset(const fs::path& path) {
  constexpr int kMostPixels = 128 * 128;  // larger ones only slow the search
  const Dataset dataset = loadDataset(path);
  std::ranges::for_each(dataset.warnings, requireOneLine);
  for (const DatasetView& view : dataset.views) {
    view.camera.validate();
    if (view.source.camera.width * view.source.camera.height > kMostPixels) return;
  }
  const Photo photo = loadPhoto(dataset.views.at(0), 2);
  const auto fits = [&](const auto& layer) {
    return layer.width == photo.camera.width && layer.height == photo.camera.height;
  };
  require(fits(photo.color) && (photo.mask.empty() || fits(photo.mask)) && (photo.depth.empty() || fits(photo.depth)),
          "a photograph's layers have its camera's size");
}

void openTensors(const fs::path& path) {
  const TensorFile file(path);
  const ByteView bytes = file.tensor("a").bytes;
  require(std::ranges::count(bytes, 0) <= static_cast<ptrdiff_t>(file_size(path)), "a tensor lies in its file");
}

void openBlocks(const fs::path& path) {
  for (const blocks::Block& block : blocks::readManifest(path.parent_path()))
    require(fs::path(block.name).stem() == block.name && block.name != "..", "a block lies beside its manifest");
}

struct Settings {
  void (*open)(const fs::path&) = nullptr;
  fs::path folder;
  bool mustOpen = false;
  double seconds = kInfinity;
} settings;

// Leaves exactly `files` in the folder. Most are the same as the last time, and are not written again.
void writeFiles(const std::vector<Part>& files) {
  static std::map<std::string, std::string> written;
  std::error_code ignored;
  const auto isWanted = [&](const auto& file) { return std::ranges::count(files, file.first, &Part::name) > 0; };
  if (!std::ranges::all_of(written, isWanted)) {
    for (const fs::path& entry : fs::directory_iterator(settings.folder)) fs::remove_all(entry, ignored);
    written.clear();
  }
  for (const Part& file : files) {
    const auto [entry, isNew] = written.try_emplace(file.name);
    if (!isNew && entry->second == file.content) continue;
    const fs::path path = settings.folder / file.name;
    if (isNew) fs::create_directories(path.parent_path(), ignored);
    entry->second = file.content;
    std::ofstream(path, std::ios::binary) << file.content;
  }
}

void limitTime(int seconds) {
  const itimerval timer{.it_value = {.tv_sec = seconds}};
  setitimer(ITIMER_PROF, &timer, nullptr);
}

void abortAsTooSlow(int) {
  constexpr std::string_view kMessage = "broken promise: a small file is read or refused quickly\n";
  std::ignore = write(STDERR_FILENO, kMessage.data(), kMessage.size());
  std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(const int* count, char*** arguments) {
  static const tbb::global_control kOneThread(tbb::global_control::max_allowed_parallelism, 1);
  for (const std::string_view argument : std::span(*arguments, *count)) {
    if (argument == "--reader=model") settings.open = openModel;
    if (argument == "--reader=scene") settings.open = openScene;
    if (argument == "--reader=cameras") settings.open = openCameras;
    if (argument == "--reader=dataset") settings.open = openDataset;
    if (argument == "--reader=tensors") settings.open = openTensors;
    if (argument == "--reader=blocks") settings.open = openBlocks;
    if (argument == "--must-open") settings.mustOpen = true;
    const std::string value(argument.substr(argument.find('=') + 1));
    if (argument.starts_with("--folder=")) settings.folder = value;
    if (argument.starts_with("--seconds=")) settings.seconds = std::stod(value);
  }
  require(settings.open != nullptr && fs::is_directory(settings.folder) && fs::is_empty(settings.folder),
          "--reader and an empty --folder are given; tests/fuzz/run.py does that");
  std::signal(SIGPROF, abortAsTooSlow);
  return 0;
}

// Any exception but a FileError ends the program.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::vector<Part> files = pack(splitParts({reinterpret_cast<const char*>(data), size}));
  if (files.empty()) return -1;
  writeFiles(files);
  limitTime(kSecondsForAnInput);
  try {
    settings.open(settings.folder / files[0].name);
  } catch (const FileError& error) {
    require(!settings.mustOpen, "a seed opens", error.what());
    requireOneLine(error.what());
  }
  limitTime(0);
  if (std::clock() > settings.seconds * CLOCKS_PER_SEC) std::raise(SIGUSR1);  // libFuzzer then ends as it should
  return 0;
}

}  // namespace terrazzo::fuzz
