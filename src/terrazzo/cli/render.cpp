#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/cli/interruption.h"
#include "terrazzo/io/file.h"
#include "terrazzo/io/video_file.h"

namespace terrazzo::cli {
namespace {

Report listObjects(const Scene& scene) {
  Report objects = Report::array();
  scene.forEachPlaced([&](const PlacedObject& placed) {
    objects.push_back({{"id", placed.id}, {"name", placed.object.name}, {"file", placed.object.file.string()}});
  });
  return objects;
}

void warnOfOddSides(const std::filesystem::path& path, const Camera& camera, Console& console) {
  if (lowerCaseExtension(path) != ".mp4" || (camera.width % 2 == 0 && camera.height % 2 == 0)) return;
  console.warn(path, {fmt::format("an MP4 needs even sides, so the edge of the {}x{} picture is repeated", camera.width,
                                  camera.height)});
}

std::string describe(const std::vector<std::filesystem::path>& written, size_t frames) {
  if (written.size() == 1)
    return "Wrote " + written.front().string() + (frames > 1 ? ": " + counted(frames, "frame") : "");
  return fmt::format("Wrote {}: {} to {}", counted(written.size(), "file"), written.front().string(),
                     written.back().filename().string());
}

}  // namespace

void runRender(const RenderOptions& options, Console& console) {
  const FrameFiles files = blamingUsage([&] { return FrameFiles(options.output); });
  const bool isVideo = files.purpose() == SequenceOptions::Purpose::Film;
  if (isVideo) VideoFile::tryEncoder(options.output.path);
  const SequenceOptions views = readViews(options.views, files.purpose(), console);
  Scene scene = loadInputsToDraw(options.inputs, options.load, options.streaming, console);
  if (options.background) scene.background = options.background;
  const Sequence sequence = planViews(scene, views);
  const FrameRange range = blamingUsage([&] { return files.rangeOf(sequence); });
  if (isVideo) warnOfOddSides(options.output.path, sequence.camera(0), console);

  std::vector<std::filesystem::path> written;
  interruptibly(console.progress(), [&](const ProgressListener& listener) {
    written = files.draw(*Renderer::create(options.backend), sequence, listener);
  });

  const std::vector<std::string> names(written.begin(), written.end());
  console.confirm({{"frames", range.end - range.first},
                   {"sequence_frames", sequence.frames},
                   {"fps", sequence.frameRate},
                   {"files", names},
                   {"objects", listObjects(scene)}},
                  describe(written, range.end - range.first));
}

}  // namespace terrazzo::cli
