#include "terrazzo/viewer/training_page.h"

#include <algorithm>

namespace terrazzo::viewer {
namespace {

using namespace std::chrono_literals;

// After a frame the run waits this long for another, so that a drag has the machine to itself.
constexpr auto kWaitForNextFrame = 25ms;

// An idle page is refreshed once the run has trained for this many times as long as the last frame held it up.
constexpr int kTrainingTimePerFrameTime = 30;
constexpr auto kShortestRefresh = 1s;
constexpr auto kMaxFrameTime = 1s;  // a longer hold-up was a drag or a pause, and counts as this

constexpr auto kLongestSilence = 2500ms;  // a page that is silent for longer has been closed
constexpr size_t kMaxTrainingCameras = 2000;

}  // namespace

Routes TrainingPage::routes() {
  Routes routes;
  painter_.addRoutes(
      [this](const auto& look) { return betweenSteps([&](const Scene& scene) { return look(scene, {}); }); }, routes);
  routes.calls["status"] = [this](const JsonField&) { return status(); };
  routes.calls["scene"] = [this](const JsonField&) { return description(); };
  routes.calls["training"] = std::bind_front(&TrainingPage::control, this);
  return routes;
}

void TrainingPage::report(const ProgressState& state) {
  task_.post(state);
  {
    const std::scoped_lock lock(mutex_);
    lastProgress_ = state;
    isStepping_ = isStepping_ && state.expectedSeconds.has_value();  // only steps have that
  }
  changed_.notify_all();
  if (listener_) listener_(state);
}

void TrainingPage::note(const TrainingState& state) {
  const bool isFirst = !isStepping_;
  if (isFirst || state.metrics.size() != metrics_.size()) metrics_.assign(state.metrics.begin(), state.metrics.end());
  if (isFirst) {
    cameras_.assign(state.cameras.begin(), state.cameras.end());
    up_ = state.scene().upDirection();
  }
  isStepping_ = true;
  if (Clock::now() < nextRefresh_) return;
  ++refreshes_;
  nextRefresh_ = Clock::now() + kShortestRefresh;
}

bool TrainingPage::isWanted() const {
  return isLookedAt_ || (isPaused_ && !isStopped_) || Clock::now() < lastLook_ + kWaitForNextFrame;
}

bool TrainingPage::watch(const TrainingState& state) {
  std::unique_lock lock(mutex_);
  note(state);
  if (isWanted()) serveFrames(state, lock);
  return !isStopped_;
}

void TrainingPage::serveFrames(const TrainingState& state, std::unique_lock<std::mutex>& lock) {
  const Clock::time_point start = Clock::now();
  const Scene scene = state.scene();
  scene_ = &scene;
  changed_.notify_all();
  std::exception_ptr stop;
  while (stop ? isLookedAt_ : isWanted()) {
    changed_.wait_for(lock, kWaitForNextFrame);
    try {
      if (listener_ && !stop) listener_(lastProgress_);
    } catch (...) {
      stop = std::current_exception();
    }
  }
  scene_ = nullptr;
  const Clock::duration taken = std::min<Clock::duration>(Clock::now() - start, kMaxFrameTime);
  nextRefresh_ = std::max(nextRefresh_, Clock::now() + kTrainingTimePerFrameTime * taken);
  if (stop) std::rethrow_exception(stop);
}

// The painter's mutex lets in one caller at a time.
Reply TrainingPage::betweenSteps(const std::function<Reply(const Scene&)>& look) {
  std::unique_lock lock(mutex_);
  isLookedAt_ = true;
  changed_.wait(lock, [&] { return scene_ != nullptr || !isStepping_; });
  const Scene* scene = scene_;
  lock.unlock();
  const auto leave = [&] {
    lock.lock();
    isLookedAt_ = false;
    lastLook_ = Clock::now();
    changed_.notify_all();
  };
  try {
    if (scene == nullptr) throw Conflict("the run is not stepping");
    Reply reply = look(*scene);
    leave();
    return reply;
  } catch (...) {
    leave();
    throw;
  }
}

Reply TrainingPage::status() {
  const std::scoped_lock lock(mutex_);
  lastQuestion_ = Clock::now();
  // The receipt is released once the reply has been sent. A server that stopped sooner would cut the reply short.
  const auto receipt = [this, hasEnded = !ending_.empty()](const void*) {
    const std::scoped_lock again(mutex_);
    endingIsHeard_ = endingIsHeard_ || hasEnded;
    changed_.notify_all();
  };
  Written curve = Written::array();
  for (size_t row = 0; row + 1 < metrics_.size(); ++row)
    curve.push_back({metrics_[row].step, metrics_[row].loss, metrics_[row].psnr, metrics_[row].primitives});
  return {{{"revision", cameras_.empty() ? 0 : 1},
           {"task", task_.read()},
           {"training",
            {{"isStepping", isStepping_},
             {"isPaused", isPaused_},
             {"isStopped", isStopped_},
             {"ending", ending_},
             {"refreshes", refreshes_},
             {"curve", std::move(curve)}}}},
          {},
          std::shared_ptr<const void>(this, receipt)};
}

Reply TrainingPage::description() {
  const std::scoped_lock lock(mutex_);
  Written cameras = Written::array();
  for (size_t view = 0; view < cameras_.size(); view += cameras_.size() / kMaxTrainingCameras + 1)
    cameras.push_back(poseOf(cameras_[view]));
  return {{{"revision", cameras_.empty() ? 0 : 1},
           {"up", written(up_)},
           {"level", levelOf({.up = up_})},
           {"duration", 0},
           {"cameraNames", Written::array()},
           {"trainingCameras", std::move(cameras)}}};
}

Reply TrainingPage::control(const JsonField& request) {
  enum Action { kResume, kPause, kStop };
  constexpr std::array<std::string_view, 3> kActions{"resume", "pause", "stop"};
  const size_t action = knownName(request["action"], kActions);
  {
    const std::scoped_lock lock(mutex_);
    isPaused_ = action == kPause;
    isStopped_ = isStopped_ || action == kStop;
    ++refreshes_;
  }
  return status();
}

void TrainingPage::stopWaiting() {
  const std::scoped_lock lock(mutex_);
  isStepping_ = false;
  changed_.notify_all();
}

void TrainingPage::announceEnd(const std::string& message) {
  stopWaiting();
  std::unique_lock lock(mutex_);
  ending_ = message;
  changed_.wait_until(lock, lastQuestion_ + kLongestSilence, [&] { return endingIsHeard_; });
}

}  // namespace terrazzo::viewer
