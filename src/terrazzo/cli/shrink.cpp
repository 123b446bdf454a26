#include "terrazzo/train/shrink/shrink.h"
#include "terrazzo/scene/output/upright.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/cli/views.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/formats/formats.h"
#include "terrazzo/io/formats/sog/streamed_sog_writer.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/scene/file/run_input.h"
#include "terrazzo/scene/output/convert.h"
#include "terrazzo/train/run/devices.h"
#include "terrazzo/train/settings.h"

namespace terrazzo::cli {
namespace {

struct ShrinkCommand {
  std::filesystem::path input;
  LoadOptions load;
  std::filesystem::path output;
  std::optional<int> count;
  std::optional<std::filesystem::path> cameras;
  train::ShrinkOptions shrinking;
  Conversion conversion;  // only whether it is upright
  DeviceOptions device;
};

void addOptions(CLI::App& app, ShrinkCommand& options) {
  train::ShrinkOptions& shrinking = options.shrinking;
  app.description("Make a model of fewer splats, by training it on pictures of the input");
  addValue(app, "INPUT", "", options.input, parsePath, "A model, a scene or a run, of Gaussians or anchors")
      ->required();
  addValue(app, "-o,--output", "OUT", options.output, parsePath,
           "A splat file; a lod-meta.json gets trained levels of detail")
      ->required();
  addValue(app, "--count", "N", options.count, countBetween(1, TrainSettings::kMaxBudget),
           "The maximum number of splats; optional for a lod-meta.json");
  addValue(app, "--iterations", "N", shrinking.iterations, countBetween(1, TrainSettings::kMaxIterations),
           "Training steps for each level of detail. Default: 3000");
  addValue(app, "--minutes", "M", shrinking.minutes, parsePositive, "Training time for each level of detail");
  CLI::Option* cameras = addValue(app, "--cameras", "CAMERAS", options.cameras, parsePath,
                                  "Train on views from these cameras. Default: a run's own, or automatic ones");
  addValue(app, "--viewpoint", "PLACE", shrinking.viewpoint, parseViewpoint,
           "Place automatic cameras only outside or only inside. Default: both, if the model has rooms")
      ->excludes(cameras);
  addUprightOptions(app, options.conversion.upright, options.conversion.metersPerUnit);
  addValue(app, "--seed", "N", shrinking.seed, countBetween(0, std::numeric_limits<int>::max()),
           "The seed of every random choice. Default: 0");
  app.footer(R"(Examples:
  terrazzo shrink toy.ply -o toy.sog --count 50000
  terrazzo shrink runs/garden -o garden.spz --count 200000 --minutes 5
  terrazzo shrink statue.ply -o statue/lod-meta.json)");
}

Saved saveLevels(const Scene& input, const std::filesystem::path& output, train::Shrunk shrunk,
                 const Conversion& conversion) {
  const Mat4d fileFromModel = turnForSplats(input, output, conversion) * translationBy(shrunk.origin);
  for (Gaussians& level : shrunk.levels) level = transformed(std::move(level), fileFromModel);
  return namingFile(output, [&] {
    OutputFile file(output);
    StreamedSogWriter writer(file, conversion.saving.progress);
    writer.addLevels(shrunk.levels.front(), std::span(shrunk.levels).subspan(1));
    return commitModelFile(file, writer.finish());
  });
}

// The model takes the place of the input's, so it is oriented in the output as `convert` would orient that.
Saved saveInPlaceOf(const Scene& input, const std::filesystem::path& output, train::Shrunk shrunk,
                    const Conversion& conversion) {
  Asset asset{.parts = {{.model = share(std::move(shrunk.levels.front()))}}, .up = input.upDirection()};
  input.forEachPlaced([&](const PlacedObject& placed) { asset.format = placed.object.asset->format; });
  Scene scene;
  fillLeveling(scene, input);
  scene.add({.asset = std::make_shared<const Asset>(std::move(asset)), .placement = {.translation = shrunk.origin}});
  return convert(scene, output, conversion).saved;
}

void runShrink(const ShrinkCommand& options, Console& console) {
  Stopwatch stopwatch;
  checkFormatToSave(options.output);
  if (formatToWrite(options.output).up == Up::Y)
    throw FileError(options.output, "is of a format that holds no Gaussians");
  const bool hasLevels = formatToWrite(options.output).write == writeStreamedSog;
  if (!options.count && !hasLevels) throw UsageError("--count is required, unless OUT is a lod-meta.json");
  blamingUsage([&] { train::requireTrainable(options.device.backend); });
  train::ShrinkOptions shrinking = options.shrinking;
  shrinking.device = readDevice(options.device, console);
  shrinking.progress = console.progress();
  warnOfUnusedScene({&options.input, 1}, options.conversion.upright, console);
  const Scene scene = loadInputs({&options.input, 1}, options.load, console);
  std::filesystem::path cameras = options.cameras.value_or("");
  if (cameras.empty() && !shrinking.viewpoint && isRunFolder(options.input)) cameras = findCameraFile(options.input);
  if (!cameras.empty()) shrinking.cameras = readCameras(cameras, options.load.context, console);

  train::Shrunk shrunk = namingFile(options.input, [&] {
    return train::shrinkToLevels(scene, options.count.value_or(TrainSettings::kMaxBudget),
                                 hasLevels ? StreamedSogWriter::kLevels : 1, shrinking);
  });
  console.warn(options.input, shrunk.warnings);
  std::vector<size_t> counts;
  counts.reserve(shrunk.levels.size());
  for (const Gaussians& level : shrunk.levels) counts.push_back(level.size());
  const DeviceReport device = shrunk.device;
  Conversion conversion = options.conversion;
  conversion.saving.progress = shrinking.progress;
  const Saved saved = hasLevels ? saveLevels(scene, options.output, std::move(shrunk), conversion)
                                : saveInPlaceOf(scene, options.output, std::move(shrunk), conversion);
  console.warn(options.output, saved.warnings);
  const double seconds = stopwatch.lap() / 1000;
  const Report report = {
      {"files", fileList(saved.files)}, {"count", counts.front()}, {"counts", counts}, {"seconds", seconds}};
  console.confirm(withDevice(report, device), fmt::format("Wrote {}: {} in {:.0f} s", options.output.string(),
                                                          counted(counts.front(), "splat"), seconds));
}

}  // namespace

Job declareShrink(CLI::App& app) { return declare(app, addOptions, runShrink); }

}  // namespace terrazzo::cli
