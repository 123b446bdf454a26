// The commands train and eval.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/frames_option.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/cli/interruption.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/cli/serving.h"
#include "terrazzo/core/platform/platform.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/train/methods/method.h"
#include "terrazzo/train/run/devices.h"
#include "terrazzo/train/run/run_folder.h"
#include "terrazzo/train/train.h"
#include "terrazzo/viewer/viewer.h"

namespace terrazzo::cli {
namespace {

struct TrainCommand : TrainOptions {
  std::filesystem::path dataset;
  std::filesystem::path run;
  TrainSettings settings;
  bool view = false;
  Serving serving;
  DeviceOptions device;  // hides that of TrainOptions, which it is read into
};

struct EvalOptions {
  std::filesystem::path input;
  std::filesystem::path dataset;
  LoadOptions load;
  EvaluationOptions evaluation;
  DeviceOptions device;
};

void addDatasetOptions(CLI::App& app, std::filesystem::path& dataset, std::optional<double>& downscale, auto& holdout) {
  addDataset(app, dataset, holdout);
  addValue(app, "--downscale", "K", downscale, parseDownscale,
           "Divide each photograph's sides by K. Default: to at most 1600 pixels");
}

void addTrainSettings(CLI::App& app, TrainSettings& settings) {
  const std::string group = "What is learned";
  const auto add = [&](auto&&... rest) { addValue(app, rest...)->group(group); };
  add("--method", "NAME", settings.method, std::identity(), "gaussians (the default), triangles, sh-mesh or anchors");
  add("--budget", "N", settings.budget, countBetween(1, TrainSettings::kMaxBudget),
      "The maximum number of primitives or texels. Default: chosen from the steps and the photographs");
  add("--init", "MODEL", settings.init, parsePath,
      "Start from this splat file or run, which must be in the cameras' frame");
  add("--sh-degree", "N", settings.shDegree, countBetween(0, kMaxShDegree),
      "The degree of the spherical harmonics, from 0 to 3. Default: 3");
  add("--depth-weight", "W", settings.depthWeight, parsePositive,
      "Weight of the loss against the dataset's depth maps; try 0.1");
  add("--distortion-weight", "W", settings.distortionWeight, parseWeight,
      "Weight of the distortion loss, which pulls a pixel's splats to one depth; try 0.01");
  add("--normal-weight", "W", settings.normalWeight, parseWeight,
      "Weight of the normal loss, which aligns splats with the surface; try 0.0001");
  add("--seed", "N", settings.seed, countBetween(0, std::numeric_limits<int>::max()),
      "The seed of every random choice. Default: 0");
  const auto assign = [&](const std::vector<std::string>& names) {
    settings.meshes.assign(names.begin(), names.end());
  };
  app.add_option_function<std::vector<std::string>>(
         "--mesh", assign, "A fixed model or scene to train around, or the mesh that sh-mesh textures; may be repeated")
      ->type_name("MESH")
      ->allow_extra_args(false)
      ->group(group);
  app.add_flag("--antialiased", settings.antialiased,
               "Train an anti-aliased model, which keeps its look at other resolutions")
      ->group(group);
  app.add_flag("--refine-poses", settings.refinePoses, "Correct small errors in the training cameras' poses")
      ->group(group);
  app.add_flag_callback(
         "--no-exposure", [&] { settings.exposure = false; }, "Do not learn an exposure gain for each photograph")
      ->group(group);
}

void addTriangleSettings(CLI::App& app, TrainSettings& settings) {
  const std::string group = "With --method triangles";
  app.add_flag("--opaque", settings.opaque, "Train an opaque mesh that any engine can draw")->group(group);
  addValue(app, "--opacity-weight", "W", settings.opacityWeight, parseWeight,
           "Weight of the opacity loss, which fades out unneeded triangles")
      ->group(group);
  addValue(app, "--size-weight", "W", settings.sizeWeight, parseWeight,
           "Weight of the size loss, which favours larger triangles")
      ->group(group);
  app.add_flag_callback(
         "--no-view-pruning", [&] { settings.viewPruning = false; },
         "Keep triangles that are visible in only one photograph")
      ->group(group);
}

void addAnchorSettings(CLI::App& app, TrainSettings& settings) {
  const std::string group = "With --method anchors";
  addValue(app, "--offsets", "K", settings.offsets, countBetween(1, Anchors::kMostSplatsEach),
           "The number of splats per anchor. Default: 5")
      ->group(group);
  addValue(app, "--proxy", "MESH", settings.proxy, parsePath,
           "Cull anchors behind this proxy mesh, and add new anchors on it; 'auto' makes one")
      ->group(group);
  addValue(app, "--proxy-margin", "M", settings.proxyMargin, parseWeight,
           "How far behind the proxy an anchor is still drawn, in scene units")
      ->group(group);
  app.add_flag_callback(
         "--no-proxy-growth", [&] { settings.proxyGrowth = false; },
         "Use the proxy only for culling, not for densification")
      ->group(group);
}

size_t parseMegabytes(std::string_view text) { return size_t{1'000'000} * parseCount(text, 0, 100'000'000); }

void addTextureSettings(CLI::App& app, TrainCommand& options) {
  const std::string group = "With --method sh-mesh";
  TrainSettings& settings = options.settings;
  addValue(app, "--texel-spacing", "S", settings.texelSpacing, parsePositive,
           "The distance between texels, in scene units. Default: chosen for each face")
      ->group(group);
  app.add_flag_callback(
         "--no-ewa", [&] { settings.ewa = false; }, "Turn off EWA filtering of distant texels")
      ->group(group);
  app.add_flag("--residual", settings.residual, "Afterwards, train Gaussians for what the mesh cannot represent")
      ->group(group);
  addValue(app, "--memory-mb", "N", options.memoryBytes, parseMegabytes,
           "Page textures to disk to stay under N MB. Default: half of the machine's memory")
      ->group(group);
}

void addOptions(CLI::App& app, TrainCommand& options) {
  using IfExists = TrainOptions::IfExists;
  TrainSettings& settings = options.settings;
  app.description("Train a model on photographs or videos");
  addDatasetOptions(app, options.dataset, settings.downscale, settings.holdout);
  addValue(app, "-o,--output", "RUN", options.run, parsePath, "The run's folder")->required();
  addFramesOption(app, settings.frames);
  addValue(app, "--minutes", "M", settings.minutes, parsePositive, "Fit the whole training schedule into M minutes");
  addValue(app, "--iterations", "N", settings.iterations, countBetween(1, TrainSettings::kMaxIterations),
           "Fit the schedule into N steps. Default: 30000");
  CLI::Option* view =
      app.add_flag("--view", options.view, "Watch, pause and stop the run in a browser")->group("The viewer");
  for (CLI::Option* option : addServingOptions(app, options.serving)) option->needs(view);
  CLI::Option* resume = app.add_flag_callback(
      "--resume", [&] { options.ifExists = IfExists::Resume; }, "Continue the run in RUN from its checkpoint");
  app.add_flag_callback(
         "--overwrite", [&] { options.ifExists = IfExists::Overwrite; }, "Replace the run in RUN")
      ->excludes(resume);
  addValue(app, "--checkpoint-every", "S", options.checkpointSeconds, parsePositive,
           "Save a checkpoint every S seconds. Default: 60");
  addValue(app, "--cache-mb", "N", options.cacheBytes, parseMegabytes,
           "Memory for photographs, in MB. Default: 4000, or a third of the machine's if less");
  addTrainSettings(app, settings);
  addTriangleSettings(app, settings);
  addTextureSettings(app, options);
  addAnchorSettings(app, settings);
  app.footer(R"(Examples:
  terrazzo train garden -o runs/garden --minutes 10
  terrazzo train statue.mov -o runs/statue --frames 150
  terrazzo train garden -o runs/garden --resume
  terrazzo train garden -o runs/longer --init runs/garden --minutes 30
  terrazzo train garden -o runs/mesh --method triangles --opaque
  terrazzo train room -o runs/room --method sh-mesh --mesh scan.ply --residual
  terrazzo train streets -o runs/streets --method anchors --proxy auto
  terrazzo train room/transforms.json -o runs/room --mesh walls.glb --depth-weight 0.1 --refine-poses)");
}

void addOptions(CLI::App& app, EvalOptions& options) {
  app.description("Score a model on a dataset's held-out views");
  addValue(app, "INPUT", "", options.input, parsePath, "A run's folder, a model file or a scene file")->required();
  addDatasetOptions(app, options.dataset, options.evaluation.downscale, options.evaluation.holdout);
  app.footer(R"(Examples:
  terrazzo eval runs/garden garden
  terrazzo eval other.ply garden --downscale 4 --json)");
}

Report scoresReport(const Evaluation& evaluation) {
  Report each = Report::array();
  for (const ViewScore& view : evaluation.views)
    each.push_back({{"name", view.name}, {"psnr", view.psnr}, {"ssim", view.ssim}});
  return {{"psnr", each.empty() ? Report() : Report(evaluation.psnr)},
          {"ssim", each.empty() ? Report() : Report(evaluation.ssim)},
          {"views", each.size()},
          {"per_view", each}};
}

std::string scoresText(const Evaluation& evaluation) {
  return fmt::format("PSNR {:.2f} dB, SSIM {:.4f} on {}", evaluation.psnr, evaluation.ssim,
                     counted(evaluation.views.size(), "held-out view"));
}

void checkUsage(const TrainCommand& options) {
  options.settings.validate();
  train::requireTrainable(options.device.backend);
  // A resumed run keeps its own method, so only its files can say which options fit.
  std::error_code unreadable;
  const bool hasRun = std::filesystem::exists(options.run / train::RunFolder::kSettings, unreadable);
  if (hasRun && options.ifExists == TrainOptions::IfExists::Resume) return;
  options.settings.requireFitForMethod();
  if (options.memoryBytes && !train::methodNamed(options.settings.method).texturesMesh)
    throw Error("--memory-mb needs --method sh-mesh");
}

std::string resultText(const TrainResult& result, std::optional<double> totalSeconds = {}) {
  std::string line =
      fmt::format("Wrote {}: {} after {} in {:.0f} s", result.model.string(), counted(result.primitives, "primitive"),
                  counted(result.steps, "step"), result.seconds);
  if (totalSeconds) line += fmt::format(" ({:.0f} s for this command)", *totalSeconds);
  if (!result.heldOut.views.empty()) line += "; " + scoresText(result.heldOut);
  if (!result.leveling.empty()) line += "; " + result.leveling;
  return result.stoppedEarly ? line + "; --resume goes on with it" : line;
}

TrainResult trainInView(const TrainCommand& command, const TrainOptions& options, Console& console) {
  Viewer viewer(command.serving);
  const TrainOptions followed = viewer.follow(options);
  console.printNotice("watch at " + viewer.address());
  const auto browser = openBrowser(viewer.address(), command.serving);
  try {
    TrainResult result = trainModel(command.dataset, command.run, command.settings, followed);
    viewer.announceEnd(resultText(result));
    return result;
  } catch (const Error& error) {
    viewer.announceEnd(
        fmt::format("The run has stopped: {}. If it had begun, --resume goes on with it.", error.what()));
    throw;
  }
}

void runTrain(const TrainCommand& given, Console& console) {
  TrainCommand options = given;
  options.settings.backdrop = !std::exchange(options.load.withoutBackdrop, false);
  blamingUsage([&] { checkUsage(options); });
  Stopwatch stopwatch;
  TrainResult result;
  interruptibly(console.progress(), [&](const ProgressListener& listener) {
    TrainOptions running = options;
    running.device = readDevice(options.device, console);
    running.warn = [&](const std::string& warning) { console.warn({&warning, 1}); };
    running.progress = [&](const ProgressState& state) {
      try {
        listener(state);
      } catch (const Error&) {
        if (state.expectedSeconds) running.warn("stopping: the model is being saved, and --resume goes on with it");
        throw;
      }
    };
    result = options.view ? trainInView(options, running, console)
                          : trainModel(options.dataset, options.run, options.settings, running);
  });

  const double seconds = stopwatch.lap() / 1000;
  Report report = {{"model", result.model.string()},   {"steps", result.steps},
                   {"primitives", result.primitives},  {"seconds", result.seconds},
                   {"cache_bytes", result.cacheBytes}, {"peak_resident_bytes", platform::peakResidentBytes()}};
  report["device_peak_bytes"] = result.device.peakBytes;
  report["total_seconds"] = seconds;
  report.update(scoresReport(result.heldOut));
  report["leveling"] = textOrNull(result.leveling);
  report["stopped_early"] = result.stoppedEarly;
  console.confirm(withDevice(std::move(report), result.device), resultText(result, seconds));
}

void runEval(const EvalOptions& options, Console& console) {
  EvaluationOptions scoring = options.evaluation;
  scoring.device = readDevice(options.device, console);
  scoring.run = options.input;
  scoring.progress = console.progress();
  const Evaluation evaluation =
      evaluate(loadInputs({&options.input, 1}, options.load, console), options.dataset, scoring);
  console.warn(options.dataset, evaluation.warnings);
  const std::string line = scoresText(evaluation);
  console.answer(withDevice(scoresReport(evaluation), evaluation.device), {&line, 1});
}

}  // namespace

Job declareTrain(CLI::App& app) { return declare(app, addOptions, runTrain); }

Job declareEval(CLI::App& app) { return declare(app, addOptions, runEval); }

}  // namespace terrazzo::cli
