#include "terrazzo/scene/stream/streamer.h"

#include <algorithm>
#include <numbers>
#include <set>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/surface/loaded_surface.h"

namespace terrazzo {
namespace {

LevelLimits limitsOf(const Streaming& streaming, bool allAround) {
  constexpr size_t kMegabyte = 1'000'000;
  const int budget = streaming.budget.value_or(Streaming::kDefaultBudget);
  const int cache = streaming.cacheMb.value_or(Streaming::kDefaultCacheMb);
  const double spacing = streaming.spacing.value_or(Streaming::kDefaultSpacing);
  if (!(budget > 0 && cache > 0 && spacing > 0)) throw Error("a budget, a spacing and a cache's size must be positive");
  return {static_cast<size_t>(budget), cache * kMegabyte, spacing, allAround};
}

// Returns the limits for prefetching what a turn of the camera would show. They fit the memory that is left, and are
// coarser than the view's.
LevelLimits limitsAround(LevelLimits limits, std::span<const StreamedInstance> streamed,
                         std::span<const LeafChoice> inView) {
  for (const LeafChoice& leaf : inView) limits.bytes -= bytesOf(leaf, *streamed[leaf.instance].model);
  limits.splats /= 2;
  limits.allAround = true;
  return limits;
}

}  // namespace

struct Streamer::Need {
  double urgency;
  Request request;
};

std::vector<Instance> Streamer::instancesFor(std::span<const StreamedInstance> streamed, const Camera& camera,
                                             const Streaming& streaming, bool allAround) {
  camera.validate();
  const LevelLimits limits = limitsOf(streaming, allAround);
  const std::vector<LeafChoice> leaves = chooseLevels(streamed, camera, limits);

  const std::scoped_lock turn(turn_);
  cache_.beginFrame(limits.bytes);
  std::vector<Request> requests = requestsFor(needsOf(streamed, leaves));
  const bool isLate = !streaming.waits && !requests.empty();
  if (streaming.waits) {
    parallelTasks(requests.size(), [&](size_t request, int) { read(requests[request], false); });
    requests.clear();
  } else if (!allAround) {
    const auto around = chooseLevels(streamed, camera, limitsAround(limits, streamed, leaves));
    std::ranges::move(requestsFor(needsOf(streamed, around)), std::back_inserter(requests));
  }

  std::vector<Instance> instances;
  size_t splats = 0;
  const auto add = [&](const StreamedInstance& own, const SharedModel& model, double share) {
    Instance& instance = instances.emplace_back(own.pattern);
    instance.model = model;
    instance.opacity *= static_cast<float>(share);
    if (own.surface) instance.surface = own.surface->bindingOf(model, Mat4d(1));
    return std::get<Gaussians>(*model).size();
  };
  for (const LeafChoice& leaf : leaves) {
    const StreamedInstance& own = streamed[leaf.instance];
    const SharedModel coarser = leaf.coarser != nullptr ? cache_.peek(*leaf.coarser) : own.model->coarsestOf(leaf.leaf);
    if (leaf.fade < 1 && coarser && cache_.peek(*leaf.run)) {
      // The two opacities add up to more than 1, or an opaque surface would let light through half way.
      const double angle = leaf.fade * std::numbers::pi / 2;
      splats += add(own, coarser, std::cos(angle));
      splats += add(own, cache_.peek(*leaf.run), std::sin(angle));
    } else {
      splats += add(own, nearestLoaded(*own.model, leaf), 1);
    }
  }
  for (const StreamedInstance& own : streamed) {
    for (const Asset::Part& environment : std::span(own.model->coarsest->parts).subspan(own.model->leaves.size()))
      add(own, environment.model, 1);
  }
  readLater(std::move(requests));

  const std::scoped_lock lock(mutex_);
  ++counts_.frames;
  counts_.splats += splats;
  counts_.mostSplats = std::max(counts_.mostSplats, splats);
  counts_.lateFrames += isLate ? 1 : 0;
  return instances;
}

// This also marks the loaded runs as used, so that they stay in the cache.
std::vector<Streamer::Need> Streamer::needsOf(std::span<const StreamedInstance> streamed,
                                              std::span<const LeafChoice> leaves) {
  std::vector<Need> needs;
  for (const LeafChoice& leaf : leaves) {
    for (const StreamedSog::Run* run : {leaf.coarser, leaf.run}) {
      if (run == nullptr || cache_.use(*run)) continue;
      const std::shared_ptr<const StreamedModel>& model = streamed[leaf.instance].model;
      const size_t shown = std::get<Gaussians>(*nearestLoaded(*model, leaf)).size();
      needs.push_back({spacingOf(leaf, shown), {model, run->chunk}});
    }
  }
  return needs;
}

// Requests each chunk once. The leaves that look coarsest until then come first.
std::vector<Streamer::Request> Streamer::requestsFor(std::vector<Need> needs) {
  std::ranges::stable_sort(needs, std::greater(), &Need::urgency);
  std::set<std::pair<const StreamedModel*, size_t>> seen;
  std::vector<Request> requests;
  for (Need& need : needs) {
    if (seen.emplace(need.request.model.get(), need.request.chunk).second) requests.push_back(std::move(need.request));
  }
  return requests;
}

// If two loaded levels are equally near the chosen one, returns the coarser.
SharedModel Streamer::nearestLoaded(const StreamedModel& model, const LeafChoice& leaf) const {
  SharedModel nearest = model.coarsestOf(leaf.leaf);
  if (leaf.run == nullptr) return nearest;
  if (SharedModel own = cache_.peek(*leaf.run)) return own;
  int gap = model.sog.levels() - 1 - leaf.run->level;
  const std::vector<StreamedSog::Run>& runs = model.sog.leaves()[leaf.leaf].runs;
  for (auto run = runs.rbegin(); run != runs.rend(); ++run) {
    SharedModel other = cache_.peek(*run);
    if (!other || std::abs(run->level - leaf.run->level) >= gap) continue;
    gap = std::abs(run->level - leaf.run->level);
    nearest = std::move(other);
  }
  return nearest;
}

void Streamer::read(const Request& request, bool packs) {
  std::vector<SharedModel> models;
  for (Gaussians& splats : request.model->sog.read(request.chunk)) {
    models.push_back(share(std::move(splats)));
    if (packs) Renderer::prepare(models.back());
  }
  cache_.add(request.model, request.chunk, models);
  const std::scoped_lock lock(mutex_);
  ++counts_.filesRead;
  counts_.mostBytes = std::max(counts_.mostBytes, cache_.bytes());
}

// Requests of earlier frames that have not started are dropped.
void Streamer::readLater(std::vector<Request> requests) {
  const std::scoped_lock lock(mutex_);
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  queue_.assign(requests.begin(), requests.end());
  if (queue_.empty()) return;
  if (!reader_.joinable()) {
    // The reader uses one thread, so that the others are left to draw.
    reader_ = std::jthread([this](const std::stop_token& stop) { withThreads(1, [&] { readQueue(stop); }); });
  }
  changed_.notify_all();
}

void Streamer::readQueue(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (changed_.wait(lock, stop, [&] { return !queue_.empty(); }) && !stop.stop_requested()) {
    const Request request = std::move(queue_.front());
    queue_.pop_front();
    isReading_ = true;
    lock.unlock();
    std::exception_ptr failure;
    try {
      if (cache_.awaits(request.model->sog.chunks()[request.chunk])) read(request, true);
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    if (failure) failure_ = failure;
    isReading_ = false;
    changed_.notify_all();
  }
}

void Streamer::wait() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return queue_.empty() && !isReading_; });
}

Streamer::Counts Streamer::counts() const {
  const std::scoped_lock lock(mutex_);
  return counts_;
}

}  // namespace terrazzo
