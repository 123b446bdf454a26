#include "terrazzo/io/dataset/posing.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <libdeflate.h>

#include "terrazzo/core/error.h"
#include "terrazzo/io/cameras/bad_records.h"
#include "terrazzo/io/cameras/colmap.h"
#include "terrazzo/io/dataset.h"
#include "terrazzo/io/dataset/colmap_program.h"
#include "terrazzo/io/dataset/exif.h"
#include "terrazzo/io/dataset/parts.h"
#include "terrazzo/io/dataset/video_frames.h"
#include "terrazzo/io/formats/unread.h"
#include "terrazzo/io/support/json.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

constexpr int kPosingRecordVersion = 1;
constexpr const char* kPosedMasks = "masks";

void savePosingRecord(const fs::path& folder, const PosingRecord& record) {
  const Json document{{"version", kPosingRecordVersion},  {"photographs", record.input.photographs},
                      {"videos", record.input.videos},    {"frames", record.input.frames},
                      {"owns_images", record.ownsImages}, {"images", record.images},
                      {"warnings", record.warnings},      {"files", record.files}};
  writeFile(folder / kPosingRecord, asBytes(document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"));
}

// Photographs share a camera if their size and their EXIF agree. The folder counts too, since it is all that tells
// cameras without EXIF apart.
std::vector<UnposedImage> photographsToPose(const Footage& footage) {
  std::vector<UnposedImage> images;
  for (const std::string& name : footage.photographs) {
    const InputFile file(footage.folder / name);
    try {
      const ImageSize size = imageSize(file.bytes());
      images.push_back({name, file.path(), size,
                        fmt::format("photographs {} {} {} {}", fs::path(name).parent_path().string(), size.width,
                                    size.height, readExif(file.bytes()).device)});
    } catch (const Error&) {
      continue;  // it is named among those that were not posed
    }
  }
  return images;
}

// Each video has a camera of its own, since zoom and stabilization crop each differently and no tag says how.
std::vector<UnposedImage> imagesToPose(const Footage& footage, int frames, const fs::path& framesFolder,
                                       const ProgressListener& listener, std::vector<std::string>& warnings) {
  std::vector<UnposedImage> images = photographsToPose(footage);
  for (const std::vector<std::string>& names : extractFrames(footage, frames, framesFolder, listener, warnings)) {
    for (const std::string& name : names) {
      const InputFile file(framesFolder / name);
      images.push_back({name, file.path(), imageSize(file.bytes()), "frames " + names.front(), true});
    }
  }
  if (images.size() >= DatasetOptions::kMinFrames) return images;
  throw Error(fmt::format("has {} readable and distinct {}, and posing takes at least {}, from different places{}{}",
                          images.size(), images.size() == 1 ? "picture" : "pictures", DatasetOptions::kMinFrames,
                          warnings.empty() ? "" : "; ", fmt::join(warnings, "; ")));
}

void warnOfUnposed(const Footage& footage, std::span<const UnposedImage> images, const fs::path& model,
                   std::vector<std::string>& warnings) {
  std::set<std::string> unposed(footage.photographs.begin(), footage.photographs.end());
  for (const UnposedImage& image : images) unposed.insert(image.name);
  const size_t total = unposed.size();
  std::set<std::string> ignored;
  for (const ColmapImage& image : ColmapModel::find(model).value().readImages(ignored)) unposed.erase(image.name);
  if (unposed.empty()) return;
  warnings.push_back(listOfNames(
      fmt::format("{} could not be posed, and are skipped", footage.videos.empty() ? "photographs" : "pictures"),
      std::vector(unposed.begin(), unposed.end())));
  if (2 * unposed.size() < total) return;
  warnings.push_back(fmt::format("only {} of {} were posed, since the rest overlap too little with them{}",
                                 total - unposed.size(), total,
                                 footage.videos.empty() ? "" : "; more --frames may help"));
}

void copyInto(const fs::path& source, const fs::path& target) { writeFile(target, InputFile(source).bytes()); }

void copyPhotographs(const Footage& footage, const fs::path& images, const fs::path& masks,
                     const ProgressListener& listener) {
  Progress progress(listener, "Copying photographs", footage.photographs.size());
  MaskFinder finder;
  for (const std::string& name : footage.photographs) {
    copyInto(footage.folder / name, images / name);
    const fs::path mask = finder.find(footage.folder, name, footage.folder / name);
    if (!mask.empty()) copyInto(mask, masks / (name + lowerCaseExtension(mask)));
    progress.advance();
  }
}

// Returns the paths in `folder` of its images and masks. Hidden files, which file managers leave, do not count.
std::vector<std::string> picturesIn(const fs::path& folder) {
  std::vector<std::string> names;
  for (const char* part : {kPosedImages, kPosedMasks}) {
    if (!is_directory(folder / part)) continue;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder / part)) {
      if (!entry.is_directory() && !entry.path().filename().string().starts_with('.'))
        names.push_back(entry.path().lexically_relative(folder).string());
    }
  }
  std::ranges::sort(names);
  return names;
}

void requireNoForeignImages(const fs::path& folder) {
  const std::vector<std::string> written = readPosingRecord(folder).value_or(PosingRecord{}).files;
  for (const std::string& name : picturesIn(folder)) {
    // The record spells a name that is not UTF-8 as JSON can.
    const std::string spelled = Json::parse(Json(name).dump(-1, ' ', false, Json::error_handler_t::replace));
    if (std::ranges::count(written, spelled) == 0)
      throw FileError(
          folder,
          fmt::format("has images of its own, such as {}, which are never replaced; name another folder", name));
  }
}

// The folder in which COLMAP works. It lies in the target, so that results are renamed and not copied.
class PosingWork {
 public:
  explicit PosingWork(const fs::path& target) : path_(target / ".unfinished"), isTargetNew_(!exists(target)) {
    fs::remove_all(path_);
    fs::create_directories(path_);
  }
  PosingWork(const PosingWork&) = delete;
  PosingWork& operator=(const PosingWork&) = delete;
  ~PosingWork() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
    if (isTargetNew_) fs::remove(path_.parent_path(), ignored);  // only if it is still empty
  }

  const fs::path& path() const { return path_; }

  // Moves the model and the images into the target. The model goes first and comes last, so that a folder that is half
  // replaced has no poses.
  void commit(const fs::path& model, PosingRecord record) const {
    const fs::path target = path_.parent_path();
    fs::remove_all(target / kPosedModels);
    record.files = picturesIn(path_);
    for (const char* part : {kPosedImages, kPosedMasks}) {
      if (record.ownsImages) fs::remove_all(target / part);
    }
    savePosingRecord(target, record);
    for (const char* part : {kPosedImages, kPosedMasks}) {
      if (exists(path_ / part)) fs::rename(path_ / part, target / part);
    }
    fs::create_directory(target / kPosedModels);
    fs::rename(model, target / kPosedModels / "0");
  }

 private:
  fs::path path_;
  bool isTargetNew_;
};

}  // namespace

// A video's name is left out, since its frames keep theirs.
PosingInput PosingInput::of(const Footage& footage, std::optional<int> frames) {
  const std::string names = fmt::format("{}", fmt::join(footage.photographs, "\n"));
  return {fmt::format("{}, names {:08x}", digestOfFiles(footage.folder, footage.photographs),
                      libdeflate_crc32(0, names.data(), names.size())),
          digestOfFiles(footage.folder, footage.videos),
          footage.videos.empty() ? 0 : frames.value_or(DatasetOptions::kDefaultFrames)};
}

std::optional<PosingRecord> readPosingRecord(const fs::path& folder, const LoadContext& context) {
  const fs::path path = folder / kPosingRecord;
  if (std::error_code absent; !exists(path, absent)) return std::nullopt;
  const Json document = readJson(path, context);
  return namingFile(path, [&] {
    const JsonField root(document);
    if (root["version"].number() != kPosingRecordVersion)
      root["version"].fail(fmt::format("must be {}; a newer Terrazzo may have written it", kPosingRecordVersion));
    PosingRecord record{.input = {root["photographs"].string(), root["videos"].string(),
                                  static_cast<int>(root["frames"].integer(0, DatasetOptions::kMaxFrames))},
                        .ownsImages = root["owns_images"].boolean(),
                        .images = static_cast<size_t>(root["images"].integer(0, std::numeric_limits<int>::max()))};
    for (const JsonField& warning : root["warnings"].items()) record.warnings.push_back(warning.string());
    for (const JsonField& file : root["files"].items()) record.files.push_back(file.string());
    return record;
  });
}

bool hasPosesOf(const fs::path& folder, const fs::path& input, std::optional<int> frames) {
  const std::optional<PosingRecord> record = readPosingRecord(folder);
  return record && isUnposed(input) && ColmapModel::find(folder) &&
         record->input == PosingInput::of(findFootage(input, folder.parent_path()), frames);
}

void copyPoses(const fs::path& folder, const fs::path& target) try {
  requireNoForeignImages(target);
  const PosingWork work(target);
  const PosingRecord record = readPosingRecord(folder).value();
  fs::copy(ColmapModel::find(folder).value().folder(), work.path() / "model");
  if (exists(folder / kPosedImages)) fs::copy(folder / kPosedImages, work.path() / kPosedImages);
  work.commit(work.path() / "model", record);
} catch (const fs::filesystem_error& error) {
  throw FileError(error.path1(), error.code().message());
}

PosingRecord poseFootage(const Footage& footage, const fs::path& folder, std::optional<int> frames,
                         PosedPhotographs photographs, const ProgressListener& listener) try {
  if (frames && (*frames < DatasetOptions::kMinFrames || *frames > DatasetOptions::kMaxFrames))
    throw Error(fmt::format("takes from {} to {} frames", DatasetOptions::kMinFrames, DatasetOptions::kMaxFrames));
  if (photographs != PosedPhotographs::AreInside) requireNoForeignImages(folder);
  requireColmap();
  PosingRecord record{.input = PosingInput::of(footage, frames),
                      .ownsImages = photographs != PosedPhotographs::AreInside};
  if (!footage.unread.empty())
    record.warnings.push_back(listOfNames("photographs are skipped", footage.unread) + "; " + kUnreadPhotographs);
  const PosingWork work(folder);
  const fs::path newImages = work.path() / kPosedImages;
  const std::vector<UnposedImage> images =
      imagesToPose(footage, record.input.frames, newImages, listener, record.warnings);
  record.images = images.size();
  const fs::path model = runColmap(images, work.path(), listener);
  warnOfUnposed(footage, images, model, record.warnings);
  if (photographs == PosedPhotographs::AreCopied)
    copyPhotographs(footage, newImages, work.path() / kPosedMasks, listener);
  work.commit(model, record);
  return record;
} catch (const fs::filesystem_error& error) {
  throw FileError(error.path1(), error.code().message());
}

}  // namespace terrazzo
