// Poses photographs and videos into a folder, and knows whether a folder's poses are still those of its input.
//
// The folder gets the COLMAP model in sparse/0, the videos' frames in images, and a record of the input.
#pragma once

#include <optional>

#include "terrazzo/core/progress.h"
#include "terrazzo/io/dataset/footage.h"
#include "terrazzo/io/file.h"

namespace terrazzo {

inline constexpr const char* kPosedImages = "images";
inline constexpr const char* kPosedModels = "sparse";

// Identifies an input.
struct PosingInput {
  std::string photographs;
  std::string videos;
  int frames = 0;  // the most that were asked for, or 0 without videos

  // Throws FileError.
  static PosingInput of(const Footage& footage, std::optional<int> frames);

  bool operator==(const PosingInput&) const = default;
};

struct PosingRecord {
  PosingInput input;
  bool ownsImages = true;  // if false, the folder of images is the user's own
  size_t images = 0;       // how many were to be posed
  std::vector<std::string> warnings;
  std::vector<std::string> files;  // the images and masks that were written, by their paths in the folder
};

// Returns nothing for a folder without a record, as earlier releases left it. Throws FileError.
std::optional<PosingRecord> readPosingRecord(const std::filesystem::path& folder, const LoadContext& context = {});

// Whether the folder has the poses of this very input, which is a video or a folder. Throws FileError.
bool hasPosesOf(const std::filesystem::path& folder, const std::filesystem::path& input, std::optional<int> frames);

// Replaces the poses and frames in `target`. Throws FileError.
void copyPoses(const std::filesystem::path& folder, const std::filesystem::path& target);

enum class PosedPhotographs {
  StayOutside,  // the folder gets only frames
  AreCopied,    // with their masks, which makes the folder a whole dataset
  AreInside,    // they are the folder's images already, and there is no video
};

// The folder's earlier model and images are replaced only once the new ones are ready. Throws Error.
PosingRecord poseFootage(const Footage& footage, const std::filesystem::path& folder, std::optional<int> frames,
                         PosedPhotographs photographs, const ProgressListener& listener);

}  // namespace terrazzo
