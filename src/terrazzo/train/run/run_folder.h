// The folder of one run and the names of its files. A lock keeps it to one process at a time.
#pragma once

#include <filesystem>

#include "terrazzo/scene/file/backdrop_record.h"

namespace terrazzo::train {

class RunFolder {
 public:
  static constexpr const char* kSettings = "settings.json";
  static constexpr const char* kModel = "model.ply";
  static constexpr const char* kOpaqueModel = "model.glb";
  static constexpr const char* kTexturedModel = "model.safetensors";
  static constexpr const char* kAnchorModel = "model.anchors.safetensors";
  static constexpr const char* kProxy = "model.proxy.ply";
  static constexpr const char* kBackdrop = "backdrop.safetensors";
  static constexpr const char* kBackdropSplats = kBackdropRecord;
  static constexpr const char* kResidual = "residual";  // a run of its own
  static constexpr const char* kCheckpoint = "checkpoint.safetensors";
  static constexpr const char* kCameras = "cameras.json";
  static constexpr const char* kMetrics = "metrics.csv";
  static constexpr const char* kReport = "report.html";
  static constexpr const char* kPictures = "report-pictures";
  static constexpr const char* kPoses = "poses";

  // Makes the folder if need be. Throws FileError if another process holds it.
  explicit RunFolder(std::filesystem::path path);
  RunFolder(const RunFolder&) = delete;
  RunFolder& operator=(const RunFolder&) = delete;
  ~RunFolder();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }
  bool has(const std::filesystem::path& name) const;

  // Throws FileError if the folder has any file that a run writes.
  void requireUnused() const;

  // Throws FileError if `input` is one of those files.
  void requireNotOwn(const std::filesystem::path& input) const;

  // Removes those files, and no others.
  void clear() const;

 private:
  std::filesystem::path path_;
  bool made_ = false;
  int descriptor_ = -1;
};

}  // namespace terrazzo::train
