#include "terrazzo/render/gpu/submission.h"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <cstring>
#include <utility>

#include "terrazzo/render/gpu/overflow.h"
#include "terrazzo/render/gpu/shadow/shadow_texels.h"
#include "terrazzo/render/gpu/stages.h"

namespace terrazzo::gpu {
namespace {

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
    bytes_ += shadow->texels.size + shadow->underSplats.size;
  }
  bytes_ += layerBytes(frame.layers, frame.sizeOfAllViews()) + frame.tables.size;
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

void Submission::finish() {
  for (;; submit()) {
    commands_->wait();
    if (adaptTo(recorded_, gpu_, workspace_)) break;
  }
  times_ = commands_->markedTimes();
  for (const auto& shadow : shadows_) shadow->passes.clear();
  shadows_.clear();
}

void Submission::receive(Frame& frame) {
  assert(!recorded_.empty() && "call submit() before receive()");
  if (received_ == 0 && receivedViews_ == 0) finish();
  double shadowTime = 0;
  for (; passes_[received_]->packing; ++received_)
    shadowTime += times_[recorded_[received_].laps.back().mark] - times_[recorded_[received_].firstMark];
  const RecordedPass& pass = recorded_[received_];
  const PassPlan& plan = *passes_[received_];
  pass.copyLayers(plan, frame, receivedViews_);
  // The first view has the counts and times of all that were drawn with it.
  if (receivedViews_ == 0) {
    frame.counts = countsOf(plan, pass);
    frame.times.shadows = shadowTime;
    size_t last = pass.firstMark;
    for (const auto& [stage, mark] : pass.laps) frame.times.*stage += times_[mark] - times_[std::exchange(last, mark)];
  }

  if (++receivedViews_ < plan.views) return;
  receivedViews_ = 0;
  if (++received_ < passes_.size()) return;
  passes_.clear();
  recorded_.clear();
  bytes_ = received_ = 0;
  gpu_.collect(Gpu::kSubmissionsOfIdleMemory);
}

}  // namespace terrazzo::gpu
