#include "terrazzo/train/run/schedule.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {
namespace {

// These are shares of the run.
constexpr double kQuarterSizeUntil = 0.1;
constexpr double kHalfSizeUntil = 0.3;
constexpr double kShDegreeEvery = 0.08;
constexpr double kHardensFrom = 0.3;
constexpr double kSolidFrom = 0.55;
constexpr double kRateDecayLasts = 0.25;

constexpr double kLeastRateScale = 0.05;

// Adam's first steps have their full length whatever the gradient, which would scatter a model that is trained already.
constexpr double kWarmUpSteps = 300;

// Coarse steps are cheap, and find the scene's shape as well as fine ones.
int reductionAt(double progress, double pixels) {
  constexpr double kFewestPixels = 96 * 96;
  int reduction = progress < kQuarterSizeUntil ? 4 : progress < kHalfSizeUntil ? 2 : 1;
  while (reduction > 1 && pixels < kFewestPixels * reduction * reduction) reduction /= 2;
  return reduction;
}

// More primitives repay their cost only with the steps to train them, the detail to fit, and the pixels to pin them
// down.
double automaticBudget(double steps, size_t views, double pixels, double detail) {
  constexpr double kUsualDetail = 0.2;
  constexpr double kMostForDetail = 3;
  return std::min(2.5 * std::sqrt(steps * pixels) * std::clamp(detail / kUsualDetail, 1.0, kMostForDetail),
                  static_cast<double>(views) * pixels / 48);
}

int usualSteps(const TrainSettings& settings, size_t views) {
  constexpr size_t kFewestSteps = 1000;
  if (settings.minutes) return TrainSettings::kMaxIterations;
  const size_t stepsPerView = methodNamed(settings.method).usualStepsPerView;
  if (stepsPerView == 0) return TrainSettings::kDefaultIterations;
  return static_cast<int>(std::clamp<size_t>(stepsPerView * views, kFewestSteps, TrainSettings::kDefaultIterations));
}

}  // namespace

int coarsestReduction(double pixels) { return reductionAt(0, pixels); }

Schedule::Schedule(const TrainSettings& settings, size_t views, double pixels, size_t room, bool isWarmStart)
    : maxSteps_(settings.iterations.value_or(usualSteps(settings, views))),
      maxSeconds_(60 * settings.minutes.value_or(kInfinity)),
      budget_(settings.budget),
      budgetShare_(methodNamed(settings.method).budgetShare),
      room_(static_cast<double>(room)),
      shDegree_(settings.learnedShDegree()),
      opaque_(settings.opaque),
      reduces_(methodNamed(settings.method).startsCoarse && !isWarmStart),
      isWarmStart_(isWarmStart),
      views_(views),
      pixels_(pixels) {}

int Schedule::reduction() const { return reduces_ ? reductionAt(progress_, pixels_) : 1; }

double Schedule::usualBudget() const {
  return budgetShare_ * automaticBudget(static_cast<double>(step_) + stepsLeft(), views_, pixels_, detail_);
}

Stage Schedule::stage() const {
  const double budget = budget_ ? *budget_ : std::min(room_, usualBudget());
  const double warmUp = isWarmStart_ ? std::min(1.0, static_cast<double>(step_ + 1) / kWarmUpSteps) : 1;
  return {.step = step_,
          .progress = progress_,
          .reduction = reduction(),
          .shDegree = isWarmStart_ ? shDegree_ : std::min(shDegree_, static_cast<int>(progress_ / kShDegreeEvery)),
          .rateScale = warmUp * std::clamp((1 - progress_) / kRateDecayLasts, kLeastRateScale, 1.0),
          .budget = static_cast<size_t>(std::clamp<double>(budget, 1, TrainSettings::kMaxBudget)),
          .hardness = opaque_ ? std::clamp((progress_ - kHardensFrom) / (kSolidFrom - kHardensFrom), 0.0, 1.0) : 0,
          .skipsFreeSpace = warmUp < 1,  // fog is cleared at the full learning rate
          .isWarmStart = isWarmStart_};
}

void Schedule::advance(double stepSeconds, double reserve) {
  constexpr size_t kStepsOfPace = 200;
  ++step_;
  pace_ += (stepSeconds - pace_) / static_cast<double>(std::min(step_, kStepsOfPace));
  // The step advances the progress by its share of the time that was left, so other work shortens all later stages
  // alike.
  const double left = maxSeconds_ - reserve - seconds_;
  seconds_ += stepSeconds;
  const double byTime = left > stepSeconds ? progress_ + (1 - progress_) * (stepSeconds / left) : 1;
  progress_ = std::max(byTime, static_cast<double>(step_) / maxSteps_);
}

double Schedule::stepsLeft() const {
  constexpr double kGuessedSecondsPerPixel = 3e-8;
  const double pace = step_ > 0 ? pace_ * reduction() : kGuessedSecondsPerPixel * pixels_;
  return std::max(0.0, std::min(maxSteps_ - static_cast<double>(step_), (maxSeconds_ - seconds_) / pace));
}

double Schedule::secondsLeft() const { return stepsLeft() * pace_ * reduction(); }

void Schedule::serialize(Archive& archive) {
  archive.count("step", step_);
  archive.number("progress", progress_);
  archive.number("seconds", seconds_);
  archive.number("pace", pace_);
  progress_ = std::clamp(progress_, 0.0, 1.0);
}

}  // namespace terrazzo::train
