#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/cli/interruption.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/cli/views.h"
#include "terrazzo/io/codecs/video_file.h"
#include "terrazzo/io/file.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/evaluate/workload.h"
#include "terrazzo/scene/frame_files.h"

namespace terrazzo::cli {
namespace {

struct RenderOptions {
  Inputs inputs;
  LoadOptions load;
  FrameFiles::Options output;
  ViewOptions views;
  std::optional<Streaming> streaming;
  std::optional<Vec3> background;
  DeviceOptions device;
};

void addOptions(CLI::App& app, RenderOptions& options) {
  app.description("Draw images and videos of splats and meshes");
  addInputs(app, options.inputs);
  addValue(app, "-o,--output", "OUT", options.output.path, parsePath, "A .png, .jpg, .exr, .mp4, .webm, .gif or folder")
      ->required();
  addViewOptions(app, options.views);
  addStreamingOptions(app, options.streaming);
  CLI::Option* background = addValue(app, "--background", "R,G,B", options.background, parseColor,
                                     "The background colour, with values from 0 to 1. Default: the scene's, or black");
  app.add_flag("--alpha", options.output.alpha, "Leave the background transparent")->excludes(background);
  addValue(app, "--layers", "LIST", options.output.layers, parseLayers,
           "The layers to write, from color,depth,normal,id. Default: color");
  addValue(app, "--frames", "A:B", options.output.range, parseFrameRange, "Draw only frames A to B-1 of the sequence");
  app.footer(R"(Examples:
  terrazzo render scan.ply -o scan.png
  terrazzo render room.sog robot.glb --orbit 36 --size 1920x1080 -o frames
  terrazzo render scene.json --cameras transforms.json --layers color,depth,id -o frames
  terrazzo render scene.json --fps 60 -o film.mp4
  terrazzo render room.sog --path keys.json --duration 10 -o tour.webm
  terrazzo render city --budget 3000000 --cameras flight.json -o flight.mp4
  terrazzo render room.sog --lens equirectangular -o panorama.jpg)");
}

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

void runRender(const RenderOptions& options, Console& console) {
  const DeviceChoice choice = readDevice(options.device, console);
  const FrameFiles files = blamingUsage([&] { return FrameFiles(options.output); });
  const bool isVideo = files.purpose() == SequenceOptions::Purpose::Film;
  if (isVideo) VideoFile::tryEncoder(options.output.path);
  const SequenceOptions views = readViews(options.views, files.purpose(), options.load.context, console);
  Scene scene = loadInputsToDraw(options.inputs, options.load, options.streaming, console);
  if (options.background) scene.background = options.background;
  const Sequence sequence = planViews(scene, views);
  const FrameRange range = blamingUsage([&] { return files.rangeOf(sequence); });
  if (isVideo) warnOfOddSides(options.output.path, sequence.camera(0), console);

  const std::unique_ptr<Renderer> renderer = Renderer::createOn(choiceFor(workloadOf(scene, sequence), choice));
  std::vector<std::filesystem::path> written;
  interruptibly(console.progress(),
                [&](const ProgressListener& listener) { written = files.draw(*renderer, sequence, listener); });

  const Report report = {{"frames", range.end - range.first},
                         {"sequence_frames", sequence.frames},
                         {"fps", sequence.frameRate},
                         {"files", fileList(written)},
                         {"objects", listObjects(scene)}};
  console.confirm(withDevice(report, renderer->device()), describe(written, range.end - range.first));
}

}  // namespace

Job declareRender(CLI::App& app) { return declare(app, addOptions, runRender); }

}  // namespace terrazzo::cli
