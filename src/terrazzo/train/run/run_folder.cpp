#include "terrazzo/train/run/run_folder.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include "terrazzo/core/error.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo::train {
namespace {

// The checkpoint is first, so that a run that is half removed cannot be resumed.
std::vector<std::string_view> runFileNames() {
  return {RunFolder::kCheckpoint,
          RunFolder::kSettings,
          RunFolder::kCameras,
          RunFolder::kMetrics,
          RunFolder::kReport,
          RunFolder::kPictures,
          kFolderScene,
          RunFolder::kModel,
          RunFolder::kOpaqueModel,
          RunFolder::kTexturedModel,
          RunFolder::kBackdrop,
          RunFolder::kResidual,
          RunFolder::kAnchorModel,
          RunFolder::kProxy,
          RunFolder::kBackdropSplats};
}

}  // namespace

RunFolder::RunFolder(std::filesystem::path path) : path_(std::move(path)) {
  std::error_code error;
  made_ = create_directories(path_, error);
  if (!error) descriptor_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor_ < 0) {
    throw FileError(path_,
                    "cannot be a run's folder: " + (error ? error.message() : std::generic_category().message(errno)));
  }
  // Some network file systems have no locks, which is no reason to stop.
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor_);
    throw FileError(path_, "another run is using this folder");
  }
}

RunFolder::~RunFolder() {
  if (made_) rmdir(path_.c_str());  // only if it is still empty
  close(descriptor_);
}

bool RunFolder::has(const std::filesystem::path& name) const {
  std::error_code absent;
  return exists(symlink_status(path_ / name, absent));
}

void RunFolder::requireUnused() const {
  for (const std::string_view name : runFileNames()) {
    if (!has(name)) continue;
    throw FileError(path_, fmt::format("already has {}; use {}--overwrite to replace it, or another folder", name,
                                       has(kSettings) ? "--resume to go on with that run, " : ""));
  }
}

void RunFolder::requireNotOwn(const std::filesystem::path& input) const {
  for (const std::string_view name : runFileNames()) {
    std::error_code absent;
    if (equivalent(input, path_ / name, absent))
      throw FileError(input, "is an input of the run, which would replace it; give the run another folder");
  }
}

void RunFolder::clear() const {
  for (const std::string_view name : runFileNames()) {
    std::error_code error;
    remove_all(path_ / name, error);
    if (error) throw FileError(path_ / name, "cannot be removed: " + error.message());
  }
}

}  // namespace terrazzo::train
