#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/scene/output/convert.h"
#include "terrazzo/train/settings.h"
#include "terrazzo/train/shrink/shrink.h"

namespace terrazzo::cli {
namespace {

struct ConvertOptions {
  Inputs inputs;
  LoadOptions load;
  std::filesystem::path output;
  Conversion conversion;
  int fitSteps = 2000;
};

void addEdits(CLI::App& app, Edits& edits) {
  addValue(app, "--box", "X,Y,Z,X,Y,Z", edits.box, parseBox, "Crop to the box with these opposite corners");
  addValue(app, "--sphere", "X,Y,Z,R", edits.sphere, parseSphere, "Crop to the sphere with this centre and radius");
  addValue(app, "--min-opacity", "A", edits.minOpacity, parseFraction,
           "Drop splats whose opacity is below A, from 0 to 1");
  addValue(app, "--drop-strays", "F", edits.strayFactor, parseFactor,
           "Drop splats over F times the median distance from their neighbours; try 10");
  addValue(app, "--sh-degree", "N", edits.maxShDegree, countBetween(0, kMaxShDegree),
           "Remove the SH bands above degree N");
}

void addPlacement(CLI::App& app, Placement& placement) {
  addValue(app, "--scale", "S|X,Y,Z", placement.scale, parseScale, "Scale after cropping; a negative factor mirrors");
  addValue(app, "--rotate", "X,Y,Z", placement.rotation, parseRotation,
           "Then rotate by these degrees about X, then Y, then Z");
  addValue(app, "--translate", "X,Y,Z", placement.translation, parseOffset, "Then translate by this offset");
}

void addOptions(CLI::App& app, ConvertOptions& options) {
  app.description("Write models or a scene as one file, with transforms baked in");
  addInputs(app, options.inputs);
  addValue(app, "-o,--output", "OUT", options.output, parsePath,
           "A .ply, .compressed.ply, .splat, .spz, .sog, meta.json, lod-meta.json, .glb, .gltf, .obj, .off, "
           ".safetensors, .anchors.safetensors, .glsl.safetensors, a web page's .html, or a scene file's .json")
      ->required();
  addValue(app, "--time", "S", options.conversion.time, parseSeconds,
           "The time at which to bake an animated scene, in seconds. Default: 0");
  addValue(app, "--fit-steps", "N", options.fitSteps, countBetween(0, TrainSettings::kMaxIterations),
           "Training steps when a run's anchors are converted to Gaussians. Default: 2000");
  addEdits(app, options.conversion.edits);
  addUprightOptions(app, options.conversion.upright, options.conversion.metersPerUnit);
  addPlacement(app, options.conversion.placement);
  SaveOptions& saving = options.conversion.saving;
  addValue(app, "--spz-version", "N", saving.spzVersion, countBetween(2, 4),
           "The SPZ version to write; older programs need 2 or 3. Default: 4");
  addValue(app, "--to-spz-frame", "AXES", saving.spzFrame, parseAxes,
           "The coordinate frame of an SPZ output, such as RUB. Default: RDF");
  app.footer(R"(Examples:
  terrazzo convert scan.sog -o scan.ply
  terrazzo convert run --upright -o model.glb
  terrazzo convert run -o model.html
  terrazzo convert left.ply right.ply -o both.sog
  terrazzo convert tiles/*.ply -o city/lod-meta.json
  terrazzo convert scan.ply --sphere 0,0,0,2.5 --min-opacity 0.02 --drop-strays 10 --sh-degree 1 -o small.sog
  terrazzo convert scan.ply --rotate 180,0,0 --scale 0.01 -o upright.ply)");
}

void runConvert(const ConvertOptions& options, Console& console) {
  checkConversion(options.output, options.conversion);
  if (options.load.withoutBackdrop && namesSceneFile(options.output))
    throw FileError(options.output,
                    "a scene file only names its models, so it cannot drop a backdrop; name a model file");
  if (!namesSceneFile(options.output)) warnOfUnusedScene(options.inputs, options.conversion.upright, console);
  Conversion conversion = options.conversion;
  conversion.saving.progress = console.progress();
  const auto load = [&](std::span<const std::filesystem::path> inputs) {
    Scene scene = loadInputs(inputs, options.load, console);
    if (options.fitSteps > 0 && !keepsAnchors(options.output)) {
      train::fitGaussiansToAnchors(scene, {.iterations = options.fitSteps, .progress = conversion.saving.progress});
    }
    return scene;
  };
  const auto [saved, dropped] = convert(options.inputs, load, options.output, conversion);
  console.warn(options.output, saved.warnings);

  const Report files = fileList(saved.files);
  std::string line = "Wrote " + options.output.string();
  if (files.size() > 1) line += fmt::format(" and {} beside it", counted(files.size() - 1, "file"));
  for (const auto& [reason, count] : dropped) line += fmt::format("; dropped {} {}", count, reason);
  console.confirm({{"files", files}, {"dropped", dropped}, {"clipped", saved.clipped}}, line);
}

}  // namespace

Job declareConvert(CLI::App& app) { return declare(app, addOptions, runConvert); }

}  // namespace terrazzo::cli
