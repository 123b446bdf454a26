#include "terrazzo/cli/views.h"

#include <array>

#include "terrazzo/cli/options.h"
#include "terrazzo/io/cameras/load.h"

namespace terrazzo::cli {

void addViewOptions(CLI::App& app, ViewOptions& views) {
  SequenceOptions& sequence = views.sequence;
  const auto add = [&](const char* group, auto&&... rest) { return addValue(app, rest...)->group(group); };
  const auto asText = [](const std::string& text) { return text; };

  const char* group = "Cameras";
  const std::array given = {
      add(group, "--cameras", "CAMERAS", views.cameras, parsePath, "A transforms.json, cameras.json or COLMAP model"),
      add(group, "--path", "CAMERAS", views.path, parsePath, "Move smoothly through these cameras"),
      add(group, "--camera", "NAME", sequence.cameraName, asText, "Use this camera of the scene. Default: its first")};
  add(group, "--size", "WxH", sequence.size, parseSize, "The image size. Default: that of the cameras, or 1280x720");
  add(group, "--near", "DISTANCE", sequence.nearPlane, parsePositive,
      "The near plane, in scene units. Default: set by each model's scale");
  add(group, "--debug-view", "NAME", sequence.debugView, parseDebugView,
      "points, point-indices, boxes, chunk-bounds, wireframe, overdraw or hidden");

  group = "Automatic cameras";
  CLI::Option* orbit = add(group, "--orbit", "N", sequence.orbitViews, countBetween(1, Sequence::kMaxFrames),
                           "Draw N views, evenly spaced around the scene");
  const std::array automatic = {orbit,
                                add(group, "--lens", "NAME", sequence.projection, parseProjection,
                                    "pinhole, orthographic, fisheye or equirectangular"),
                                add(group, "--fov", "DEGREES", sequence.fieldOfView, parseFieldOfView,
                                    "The field of view across the image's shorter side"),
                                add(group, "--viewpoint", "PLACE", sequence.viewpoint, parseViewpoint,
                                    "Place the camera outside the scene, or inside it at its centre")};
  add(group, "--up", "AXIS", sequence.up, parseDirection,
      "The up direction, such as z, -y or 0,1,1. Default: the file's");
  for (CLI::Option* source : given) {
    for (CLI::Option* other : automatic) source->excludes(other);
    for (CLI::Option* other : given) {
      if (other != source) source->excludes(other);
    }
  }

  group = "Time";
  add(group, "--time", "S", sequence.time, parseSeconds,
      "The first frame's time; without --fps or --duration, the scene is frozen there");
  add(group, "--fps", "RATE", sequence.frameRate, parseFrameRate, "Frames per second. Default: 30");
  add(group, "--duration", "S", sequence.duration, parsePositive,
      "The length in seconds. Default: that of the scene's animation")
      ->excludes(orbit);
}

std::vector<Camera> readCameras(const std::filesystem::path& file, const LoadContext& context, Console& console) {
  std::vector<std::string> warnings;
  std::vector<Camera> cameras = loadCameras(file, &warnings, context);
  console.warn(file, warnings);
  return cameras;
}

SequenceOptions readViews(const ViewOptions& options, SequenceOptions::Purpose purpose, const LoadContext& context,
                          Console& console) {
  SequenceOptions sequence = options.sequence;
  sequence.purpose = purpose;
  sequence.progress = console.progress();
  if (options.cameras) sequence.cameras = readCameras(*options.cameras, context, console);
  if (options.path) sequence.path = readCameras(*options.path, context, console);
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
