// Trains a model on a dataset of photographs, and writes the run's folder. docs/reference/training.md describes both.
#pragma once

#include "terrazzo/io/load_options.h"
#include "terrazzo/train/evaluate.h"
#include "terrazzo/train/metrics_row.h"
#include "terrazzo/train/settings.h"

namespace terrazzo {

// The state of a run between two steps. It and the scene that it gives are valid only during the call that it is passed
// to.
struct TrainingState {
  std::span<const train::MetricsRow> metrics;  // the last row may be unfinished
  std::span<const Camera> cameras;             // of the training views
  std::function<Scene()> scene;                // costs time in proportion to the model
};

// None of these options changes what a given number of steps learns, except that devices round differently and may
// limit the default budget.
struct TrainOptions {
  enum class IfExists { Refuse, Resume, Overwrite };

  IfExists ifExists = IfExists::Refuse;
  double checkpointSeconds = 60;
  size_t cacheBytes = 4'000'000'000;  // for photographs
  // How much the process may grow while it textures a mesh. Textures beyond that are paged to the run's folder. If
  // absent, half of the machine's memory.
  std::optional<size_t> memoryBytes;

  LoadOptions load;  // for the meshes

  // If it throws once training has begun, the run is saved as it stands, and the exception passes on.
  ProgressListener progress;
  std::function<void(const std::string&)> warn;

  // Called after each step, and may take its time. If it returns false, the run is saved and scored as it stands, and
  // can be resumed. It may throw as `progress` may.
  std::function<bool(const TrainingState&)> watch;

  // A run may be resumed on another device. With Auto, it goes on with the CPU if the GPU fails. If this has no `warn`,
  // it takes the one above.
  DeviceChoice device;
};

struct TrainResult {
  std::filesystem::path model;
  size_t steps = 0;
  size_t primitives = 0;
  double seconds = 0;         // of the steps and checkpoints, also those before a resume
  size_t cacheBytes = 0;      // at the end
  bool stoppedEarly = false;  // by `watch`
  Evaluation heldOut;         // with no views if the dataset holds none out
  DeviceReport device;        // what took the last step
  std::string leveling;       // how the scene's up, floor and scale were found; empty if it had them already
};

// To resume, each setting must be as the run began or at its default. Throws Error.
TrainResult trainModel(const std::filesystem::path& dataset, const std::filesystem::path& run,
                       const TrainSettings& settings = {}, const TrainOptions& options = {});

}  // namespace terrazzo
