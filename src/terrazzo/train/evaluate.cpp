#include "terrazzo/train/evaluate.h"

#include "terrazzo/core/error.h"
#include "terrazzo/train/run_folder.h"
#include "terrazzo/train/scoring.h"
#include "terrazzo/train/settings_file.h"
#include "terrazzo/train/split.h"

namespace terrazzo {

Evaluation evaluate(const Scene& scene, const std::filesystem::path& dataset, const EvaluationOptions& options) {
  using train::RunFolder;
  TrainSettings settings;
  DatasetOptions reading{.progress = options.progress};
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
  return namingFile(dataset, [&] {
    if (split.heldOut.empty()) throw Error("has no held-out view to score; --holdout N takes every Nth");
    Evaluation evaluation = train::scoreViews(scene.drawList(), split.heldOut, options.progress);
    std::vector<std::string>& warnings = evaluation.warnings;
    if (evaluation.views.empty()) throw Error(warnings.front());
    warnings.insert(warnings.end(), split.dataset.warnings.begin(), split.dataset.warnings.end());
    if (isOtherSplit)
      warnings.emplace_back("the run had another --holdout, so it may have been trained on these views");
    return evaluation;
  });
}

}  // namespace terrazzo
