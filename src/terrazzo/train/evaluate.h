// Scores a scene on held-out photographs, by PSNR and SSIM.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "terrazzo/core/progress.h"
#include "terrazzo/render/devices.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo {

struct ViewScore {
  std::string name;
  double psnr = 0;  // at most 100
  double ssim = 0;
};

struct Evaluation {
  double psnr = 0;  // the means over the views
  double ssim = 0;
  std::vector<ViewScore> views;
  std::vector<std::string> warnings;  // of the dataset
  DeviceReport device;                // what drew the last view
};

struct EvaluationOptions {
  std::optional<double> downscale;  // if absent, the run's, or else as in TrainSettings
  std::optional<int> holdout;       // if absent, the run's, or else 8
  std::filesystem::path run;        // if this is the folder of a run, its split and its poses are used
  ProgressListener progress;
  DeviceChoice device;  // Auto leaves a small job to the CPU
};

// Throws FileError, also if the dataset holds no view out, or Error if the device cannot draw the scene.
Evaluation evaluate(const Scene& scene, const std::filesystem::path& dataset, const EvaluationOptions& options = {});

}  // namespace terrazzo
