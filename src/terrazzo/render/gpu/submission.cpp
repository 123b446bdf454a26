#include "terrazzo/render/gpu/submission.h"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <cstring>
#include <utility>

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/gpu/shadow/shadow_texels.h"
#include "terrazzo/render/gpu/stages.h"

namespace terrazzo::gpu {
namespace {

// A frame that starts with too weak a sort is drawn twice, so a slower sort stays in use for this many submissions.
constexpr int kSubmissionsOfSlowerSort = 64;

// Free memory is kept for this many submissions, since a sequence frees and takes the same blocks in every frame.
constexpr int kSubmissionsOfIdleMemory = 4;

DepthSort sortNeededBy(const Status& status) {
  if ((status.events & kLongRunOfEqualDepths) != 0) return DepthSort::Ranked;
  return (status.events & kLongRunOfNearDepths) != 0 ? DepthSort::Exact : DepthSort::Coarse;
}

void copyLayers(const PassPlan& plan, const RecordedPass& pass, Frame& frame) {
  constexpr size_t kBytesPerTask = size_t{1} << 19;
  const uvec2 size = plan.data.size;
  fitFrame({.width = static_cast<int>(size.x), .height = static_cast<int>(size.y)}, plan.layers, frame);
  const std::byte* from = pass.layers.host;
  forEachLayer(plan.layers, [&](bool asked, auto, auto image, size_t) {
    if (!asked) return;
    const std::span<std::byte> to = std::as_writable_bytes(std::span((frame.*image).values));
    parallelRanges(to.size(), kBytesPerTask,
                   [&](size_t begin, size_t end) { std::memcpy(&to[begin], from + begin, end - begin); });
    from += Allocator::aligned(to.size());
  });
}

CullCounts countsOf(const PassPlan& plan, const RecordedPass& pass) {
  const Status status = pass.status();
  CullCounts counts{.groups = {size_t{plan.splats.groups} + plan.anchors.groups + plan.meshes.groups,
                               status.culledGroups.x, status.culledGroups.y},
                    .clusters = {plan.occluders.groups, status.culledClusters.x, status.culledClusters.y},
                    .hiddenPrimitives = status.hiddenPrimitives,
                    .decodedAnchors = status.decodedAnchors};
  for (size_t use = 0; use < pass.uses.size(); ++use) {
    if (pass.uses[use].list == List::KeptEntries) counts.blendedPairs = pass.countOf(use);
  }
  return counts;
}

}  // namespace

void Submission::add(PassPlan frame) {
  assert(recorded_.empty() && "receive all submitted frames before the next add()");
  for (const std::shared_ptr<ShadowTexels>& shadow : frame.shadows) {
    if (shadow->passes.empty() || std::ranges::find(shadows_, shadow) != shadows_.end()) continue;
    shadows_.push_back(shadow);
    passes_.insert(passes_.end(), shadow->passes.begin(), shadow->passes.end());
    bytes_ += shadow->solid.size + shadow->glass.size;
  }
  bytes_ += layerBytes(frame.layers, frame.data.size) + frame.tables.size;
  passes_.push_back(std::make_shared<const PassPlan>(std::move(frame)));
}

bool Submission::isFull() const {
  constexpr size_t kMostBytes = size_t{512} << 20;
  constexpr size_t kMostPasses = 4096;
  return bytes_ >= kMostBytes || passes_.size() >= kMostPasses;
}

void Submission::submit() {
  assert(!passes_.empty() && "call add() before submit()");
  recorded_.clear();
  times_.clear();
  commands_->begin(passes_.size());
  for (const auto& pass : passes_) {
    if (!recorded_.empty()) commands_->barrier(Barrier::All);
    recorded_.push_back(recordPass(*pass, gpu_, workspace_, *commands_));
  }
  commands_->submit();
  gpu_.pipelines().save();
}

// Grows the capacities that the pass exceeded. Returns whether its result is complete and correct.
bool Submission::adaptTo(const RecordedPass& pass) {
  const Status status = pass.status();
  if ((status.events & kListTooLong) != 0)
    throw DeviceError(
        fmt::format("a frame's primitives cover more than {} parts of the picture in all, which is too many for a GPU",
                    kLongestList));
  bool whole = true;
  for (size_t use = 0; use < pass.uses.size(); ++use) {
    const size_t count = pass.countOf(use);
    if (count <= pass.uses[use].capacity) continue;
    size_t& capacity = workspace_.capacityOf(pass.uses[use].list);
    capacity = std::max(capacity, std::min<size_t>(count + count / 8, UINT32_MAX));
    whole = false;
  }
  if (sortNeededBy(status) > pass.sort) whole = false;
  if (whole && (status.events & kLoopCutShort) != 0)
    throw DeviceError(
        fmt::format("{} cannot blend so many splats in one part of a picture; the cpu back end can", gpu_.info().name));
  return whole;
}

void Submission::finish() {
  for (;; submit()) {
    commands_->wait();
    bool whole = true;
    DepthSort needed = DepthSort::Coarse;
    for (size_t i = 0; i < passes_.size(); ++i) {
      whole = adaptTo(recorded_[i]) && whole;
      if (!passes_[i]->packing) needed = std::max(needed, sortNeededBy(recorded_[i].status()));
    }
    if (needed >= workspace_.sort || (whole && --workspace_.submissionsOfSlowerSort == 0)) {
      workspace_.sort = needed;
      workspace_.submissionsOfSlowerSort = kSubmissionsOfSlowerSort;
    }
    if (whole) break;
  }
  times_ = commands_->markedTimes();
  for (const auto& shadow : shadows_) shadow->passes.clear();
  shadows_.clear();
}

void Submission::receive(Frame& frame) {
  assert(!recorded_.empty() && "call submit() before receive()");
  if (received_ == 0) finish();
  double shadowTime = 0;
  for (; passes_[received_]->packing; ++received_)
    shadowTime += times_[recorded_[received_].laps.back().mark] - times_[recorded_[received_].firstMark];
  const RecordedPass& pass = recorded_[received_];
  copyLayers(*passes_[received_], pass, frame);
  frame.counts = countsOf(*passes_[received_], pass);
  frame.times.shadows = shadowTime;
  size_t last = pass.firstMark;
  for (const auto& [stage, mark] : pass.laps) frame.times.*stage += times_[mark] - times_[std::exchange(last, mark)];

  if (++received_ < passes_.size()) return;
  passes_.clear();
  recorded_.clear();
  bytes_ = received_ = 0;
  gpu_.collect(kSubmissionsOfIdleMemory);
}

}  // namespace terrazzo::gpu
