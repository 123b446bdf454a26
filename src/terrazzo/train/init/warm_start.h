// Prepares a trained model for a new run to go on from.
#pragma once

#include "terrazzo/io/load_options.h"
#include "terrazzo/train/init/capture.h"

namespace terrazzo::train {

// A model with its backdrop, in the frame of a dataset.
struct TrainedModel {
  InitialModel initial;  // relative to `origin`
  Vec3d origin{0};
};

// Loads the settings' `init`, and changes those settings that must be as the model was trained. A model of another kind
// than the method's is returned as it is, with a warning. Throws FileError.
TrainedModel loadTrainedModel(TrainSettings& settings, const LoadOptions& options, const ProgressListener& listener,
                              std::vector<std::string>& warnings);

bool suitsMethod(const Model& model, std::string_view method);

// Returns at most `most` centres of splats that are not the backdrop, for a method that cannot take the model itself.
std::vector<DatasetPoint> pointsOf(const TrainedModel& trained, size_t most);

struct ModelGaps {
  std::vector<InitialPoint> points;  // where the photographs show something and the model shows nothing
  bool isMisplaced = false;          // whether the model looks like none of the photographs
};

// Chooses among `points`.
ModelGaps findGaps(const TrainedModel& trained, std::span<const InitialPoint> points, const Capture& capture,
                   const DrawList& fixed);

// Returns the least extent of a workspace in which none of the model's splats is too large.
double leastExtentFor(const Model& model);

}  // namespace terrazzo::train
