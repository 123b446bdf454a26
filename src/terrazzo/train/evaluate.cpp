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
  settings.holdout = reading.holdout = options.holdout.value_or(settings.holdout);
  settings.downscale = options.downscale;
  settings.validate();

  const train::Split split = train::loadSplit(dataset, options.downscale, reading);
  return namingFile(dataset, [&] {
    Evaluation evaluation = train::scoreViews(scene.drawList(), split.heldOut, options.progress);
    if (evaluation.views.empty()) throw Error("has no held-out view to score; --holdout N takes every Nth");
    evaluation.warnings = split.dataset.warnings;
    return evaluation;
  });
}

}  // namespace terrazzo
