#include "terrazzo/viewer/upload.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "terrazzo/io/support/linked_file.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo::viewer {
namespace {

constexpr size_t kMaxFiles = 256;
constexpr size_t kMaxNameBytes = 200;

bool isPlainName(std::string_view name) {
  const auto isOdd = [](unsigned char letter) { return letter < ' ' || letter == '/' || letter == '\\'; };
  return !name.empty() && name.size() <= kMaxNameBytes && !name.starts_with('.') && std::ranges::none_of(name, isOdd);
}

bool isCompanionFile(const std::filesystem::path& name) {
  constexpr std::array kExtensions{".mtl", ".bin", ".txt", ".md", ""};  // the last three for licences
  return hasImageExtension(name) || std::ranges::count(kExtensions, lowerCaseExtension(name)) > 0;
}

}  // namespace

std::vector<Upload::File> Upload::readFiles(const JsonField& request, uint64_t maxBytes) {
  std::vector<File> files;
  std::set<std::string> names;
  uint64_t bytes = 0;
  for (const JsonField& item : request["files"].items()) {
    const File& file = files.emplace_back(
        File{item["name"].string(), static_cast<uint64_t>(item["size"].integer(0, int64_t{1} << 52))});
    if (!isPlainName(file.name)) throw Error(fmt::format("{} is not the plain name of a file", excerpt(file.name)));
    if (!names.insert(file.name).second) throw FileError(file.name, "is there twice");
    if (files.size() > kMaxFiles) throw Error(fmt::format("more than {} files cannot be added at once", kMaxFiles));
    bytes += file.bytesLeft;
    if (bytes > maxBytes)
      throw FileError(file.name, fmt::format("is over the limit of {} MB for one drop", maxBytes / 1'000'000));
  }
  return files;
}

const Upload::File& Upload::firstModel(const std::vector<File>& files) {
  const auto model = std::ranges::find_if_not(files, isCompanionFile, &File::name);
  if (model != files.end()) return *model;
  if (files.empty()) throw Error("there is no file to add");
  throw FileError(files.front().name, "is no model; drop it together with the model that uses it");
}

Upload::Upload(const JsonField& request, const std::filesystem::path& sceneFolder, uint64_t maxBytes,
               const LoadOptions& loading, OnLoaded onLoaded)
    : files_(readFiles(request, maxBytes)),
      folder_(sceneFolder / ("added-" + std::filesystem::path(firstModel(files_).name).stem().string())),
      loading_(loading),
      onLoaded_(std::move(onLoaded)) {}

void Upload::receive(ByteView bytes) {
  folder_.hidingPath([&] { store(bytes); });
}

void Upload::store(ByteView bytes) {
  for (; filesDone_ < files_.size(); ++filesDone_) {
    File& file = files_[filesDone_];
    OutputFile& output = open_ ? *open_ : open_.emplace(folder_.path() / file.name);
    const size_t count = std::min<uint64_t>(bytes.size(), file.bytesLeft);
    output.write(bytes.first(count));
    bytes = bytes.subspan(count);
    file.bytesLeft -= count;
    if (file.bytesLeft > 0) return;
    output.commit();
    open_.reset();
  }
  if (!bytes.empty()) throw Error("the upload is longer than its files");
}

Scene Upload::loadModels() const {
  LoadOptions fenced = loading_;
  fenced.context.fence = std::make_shared<LinkFence>(folder_.path());
  Scene models;
  for (const File& file : files_) {
    if (isCompanionFile(file.name)) continue;
    const std::array path{folder_.path() / file.name};
    if (isSceneFile(path[0]))
      throw FileError(file.name, "is no model; a scene file can only be opened with terrazzo view");
    models.objects.push_back(loadScene(path, {}, fenced).objects.at(0));
    // Leaving that file out is not enough: the saved scene is later opened without a fence, and would read it.
    if (fenced.context.fence->hasRefused())
      throw FileError(file.name, "names a file that lies outside those that were dropped");
  }
  return models;
}

Reply Upload::finish() {
  receive({});
  if (filesDone_ < files_.size()) throw FileError(files_[filesDone_].name, "was cut short");
  Reply reply = folder_.hidingPath([&] { return onLoaded_(loadModels()); });
  folder_.keep();
  return reply;
}

}  // namespace terrazzo::viewer
