#include "terrazzo/train/evaluate.h"

#include "terrazzo/core/error.h"
#include "terrazzo/scene/evaluate/workload.h"
#include "terrazzo/train/run/run_folder.h"
#include "terrazzo/train/run/scoring.h"
#include "terrazzo/train/run/settings_file.h"
#include "terrazzo/train/views/split.h"

namespace terrazzo {

Evaluation evaluate(const Scene& scene, const std::filesystem::path& dataset, const EvaluationOptions& options) {
  using train::RunFolder;
  TrainSettings settings;
  DatasetOptions reading{.progress = options.progress, .keepsPoses = true};
  std::error_code absent;
  if (!options.run.empty() && exists(options.run / RunFolder::kSettings, absent)) {
    settings = train::readSettings(options.run / RunFolder::kSettings);
    reading.posesFolder = options.run / RunFolder::kPoses;
  }
  const bool isOtherSplit = !reading.posesFolder.empty() && options.holdout && *options.holdout != settings.holdout;
  settings.holdout = reading.holdout = options.holdout.value_or(settings.holdout);
  if (options.downscale) settings.downscale = options.downscale;
  settings.validate();

  const train::Split split = train::loadSplit(dataset, settings.downscale, reading);
  if (split.heldOut.empty()) throw FileError(dataset, "has no held-out view to score; --holdout N takes every Nth");
  const DrawList list = scene.drawList();
  const Camera& first = split.heldOut.front().camera;
  const Workload work =
      workloadOf(list.instances, split.heldOut.size(), static_cast<double>(first.width) * first.height);
  const std::unique_ptr<Renderer> renderer = Renderer::createOn(choiceFor(work, options.device));
  Evaluation evaluation = train::scoreViews(*renderer, list, split.heldOut, options.progress);
  std::vector<std::string>& warnings = evaluation.warnings;
  if (evaluation.views.empty()) throw FileError(dataset, warnings.front());
  warnings.insert(warnings.end(), split.dataset.warnings.begin(), split.dataset.warnings.end());
  if (isOtherSplit) warnings.emplace_back("the run had another --holdout, so it may have been trained on these views");
  return evaluation;
}

}  // namespace terrazzo
