#include "terrazzo/cli/views.h"

#include "terrazzo/cli/commands.h"
#include "terrazzo/io/camera_file.h"

namespace terrazzo::cli {

SequenceOptions readViews(const ViewOptions& options, SequenceOptions::Purpose purpose, Console& console) {
  const auto read = [&](const std::filesystem::path& file) {
    std::vector<std::string> warnings;
    std::vector<Camera> cameras = loadCameras(file, &warnings);
    console.warn(file, warnings);
    return cameras;
  };
  SequenceOptions sequence = options.sequence;
  sequence.purpose = purpose;
  if (options.cameras) sequence.cameras = read(*options.cameras);
  if (options.path) sequence.path = read(*options.path);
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
