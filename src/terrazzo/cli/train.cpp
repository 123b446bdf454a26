// The commands train and eval.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/browser.h"
#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/cli/interruption.h"
#include "terrazzo/cli/peak_memory.h"
#include "terrazzo/train/method.h"
#include "terrazzo/train/run_folder.h"
#include "terrazzo/viewer/viewer.h"

namespace terrazzo::cli {
namespace {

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
  // A run that goes on has its own method, so only its files can say what fits.
  std::error_code unreadable;
  const bool hasRun = std::filesystem::exists(options.run / train::RunFolder::kSettings, unreadable);
  if (hasRun && options.ifExists == TrainOptions::IfExists::Resume) return;
  options.settings.requireFitForMethod();
  if (options.memoryBytes && !train::methodNamed(options.settings.method).texturesMesh)
    throw Error("--memory-mb needs --method sh-mesh");
}

std::string resultText(const TrainResult& result) {
  std::string line =
      fmt::format("Wrote {}: {} after {} in {:.0f} s", result.model.string(), counted(result.primitives, "primitive"),
                  counted(result.steps, "step"), result.seconds);
  if (!result.heldOut.views.empty()) line += "; " + scoresText(result.heldOut);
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

}  // namespace

void runTrain(const TrainCommand& options, Console& console) {
  blamingUsage([&] { checkUsage(options); });
  TrainResult result;
  interruptibly(console.progress(), [&](const ProgressListener& listener) {
    TrainOptions running = options;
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

  Report report = {{"model", result.model.string()},   {"steps", result.steps},
                   {"primitives", result.primitives},  {"seconds", result.seconds},
                   {"cache_bytes", result.cacheBytes}, {"peak_resident_bytes", peakResidentBytes()}};
  report.update(scoresReport(result.heldOut));
  report["stopped_early"] = result.stoppedEarly;
  console.confirm(std::move(report), resultText(result));
}

void runEval(const EvalOptions& options, Console& console) {
  EvaluationOptions scoring = options.evaluation;
  scoring.run = options.input;
  scoring.progress = console.progress();
  const Evaluation evaluation =
      evaluate(loadInputs({&options.input, 1}, options.load, console), options.dataset, scoring);
  console.warn(options.dataset, evaluation.warnings);
  const std::string line = scoresText(evaluation);
  console.answer(scoresReport(evaluation), {&line, 1});
}

}  // namespace terrazzo::cli
