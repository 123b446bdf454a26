// Tracks a run's progress, and derives each step's resolution, SH degree, learning rate and budget from it.
#pragma once

#include "terrazzo/train/run/checkpoint.h"
#include "terrazzo/train/settings.h"

namespace terrazzo::train {

// The schedule's values for one step.
struct Stage {
  size_t step = 0;      // the number of earlier steps
  double progress = 0;  // from 0 to 1
  int reduction = 1;    // the factor by which the photographs' sides are reduced
  int shDegree = 0;
  bool isFreeSpaceView = false;  // if true, there is no photograph, and only broad splats are updated
  double rateScale = 1;          // a factor on every learning rate
  size_t budget = 0;             // the most primitives that the run may end with
  double hardness = 0;           // from 0 to 1, as an opaque run anneals
  size_t view = 0;               // the index of the training view
  bool hidesBackdrop = false;    // if true, the backdrop is neither drawn nor updated
  bool skipsFreeSpace = false;   // if true, no free-space view is drawn
  bool isWarmStart = false;      // whether the run began with a trained model

  bool isSolid() const { return hardness >= 1; }
};

// Returns the reduction of a new run's first steps, on views of this many pixels.
int coarsestReduction(double pixels);

// Without a limit on time, nothing but secondsLeft() depends on the clock.
class Schedule {
 public:
  // `pixels` is the mean number of pixels in a view. `room` limits the budget, unless the settings give one.
  Schedule(const TrainSettings& settings, size_t views, double pixels, size_t room = SIZE_MAX,
           bool isWarmStart = false);

  // `share` is that of the photographs' pixels that have fine detail. It raises the default budget.
  void setDetail(double share) { detail_ = share; }

  Stage stage() const;
  bool isBudgetCutToRoom() const { return !budget_ && usualBudget() > room_; }
  bool finished() const { return progress_ >= 1; }

  // `reserve` is how many seconds the work after the last step will take.
  void advance(double stepSeconds, double reserve);

  // Counts time that went into something other than a step.
  void spend(double seconds) { seconds_ += seconds; }

  size_t step() const { return step_; }
  double seconds() const { return seconds_; }
  double stepsLeft() const;
  double secondsLeft() const;

  void serialize(Archive& archive);

 private:
  int reduction() const;
  double usualBudget() const;

  double maxSteps_;
  double maxSeconds_;
  std::optional<int> budget_;
  double budgetShare_;
  double room_;
  int shDegree_;
  bool opaque_;
  bool reduces_;
  bool isWarmStart_;
  size_t views_;
  double pixels_;
  double detail_ = 0;

  size_t step_ = 0;
  double progress_ = 0;
  double seconds_ = 0;
  double pace_ = 0;  // a running mean of the seconds per step
};

}  // namespace terrazzo::train
