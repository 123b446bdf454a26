#include "terrazzo/cli/views.h"

#include "terrazzo/cli/commands.h"
#include "terrazzo/io/camera_file.h"

namespace terrazzo::cli {

std::vector<Camera> readCameras(const std::filesystem::path& file, Console& console) {
  std::vector<std::string> warnings;
  std::vector<Camera> cameras = loadCameras(file, &warnings);
  console.warn(file, warnings);
  return cameras;
}

SequenceOptions readViews(const ViewOptions& options, SequenceOptions::Purpose purpose, Console& console) {
  SequenceOptions sequence = options.sequence;
  sequence.purpose = purpose;
  sequence.progress = console.progress();
  if (options.cameras) sequence.cameras = readCameras(*options.cameras, console);
  if (options.path) sequence.path = readCameras(*options.path, console);
  return sequence;
}

Sequence planViews(const Scene& scene, const SequenceOptions& options) {
  try {
    return planSequence(scene, options);
  } catch (const FileError&) {
    throw;
  } catch (const Error& error) {
    throw UsageError(error.what());
  }
}

}  // namespace terrazzo::cli
