// The options that choose a command's cameras and times.
#pragma once

#include <filesystem>
#include <optional>

#include "terrazzo/cli/commands.h"
#include "terrazzo/io/file.h"
#include "terrazzo/scene/sequence.h"

namespace terrazzo::cli {

struct ViewOptions {
  std::optional<std::filesystem::path> cameras;
  std::optional<std::filesystem::path> path;
  SequenceOptions sequence;
};

void addViewOptions(CLI::App& app, ViewOptions& views);

// Loads the cameras, and prints their warnings.
std::vector<Camera> readCameras(const std::filesystem::path& file, const LoadContext& context, Console& console);

// Reads the file of cameras, so that its faults are found before a large scene is loaded.
SequenceOptions readViews(const ViewOptions& options, SequenceOptions::Purpose purpose, const LoadContext& context,
                          Console& console);

// Rethrows any Error but a FileError as a UsageError.
Sequence planViews(const Scene& scene, const SequenceOptions& options);

}  // namespace terrazzo::cli
