#include "terrazzo/render/gpu/gpu_rasterizer.h"

#include <cassert>
#include <list>

#include "terrazzo/render/gpu/shadow/shadow_texels.h"
#include "terrazzo/render/gpu/submission.h"
#include "terrazzo/render/gpu/view_groups.h"

namespace terrazzo::gpu {
namespace {

class GpuRasterizer final : public Rasterizer, FrameQueue {
 public:
  GpuRasterizer(Gpu& gpu, DerivedCache& cache) : Rasterizer(cache), gpu_(gpu) {}

 private:
  void draw(const Pass& pass, Frame& frame) override {
    assert(running_.empty() && (idle_.empty() || idle_.front().isEmpty()) && "receive all queued frames first");
    try {
      add({&pass, 1},
          {!frame.color.empty(), !frame.floatColor.empty(), !frame.depth.empty(), !frame.normal.empty(),
           !frame.id.empty(), !frame.spread.empty(), !frame.medianDepth.empty()},
          {});
      receive(frame);
    } catch (...) {
      discard();
      throw;
    }
  }

  void drawShadow(const ShadowPlan& plan, ShadowMap& map) override {
    map.onDevice = nullptr;
    map.onDevice = std::make_shared<ShadowTexels>(plan, gpu_, derived());
  }

  FrameQueue* queue() override { return this; }

  size_t add(std::span<const Pass> passes, const Layers& layers, const DeviceLayers& onDevice) override {
    const size_t count = viewsDrawnTogether(passes, gpu_.memory().limitBytes());
    PassPlan plan = planViews(passes.first(count), layers, gpu_, derived());
    plan.onDevice = onDevice;
    lens_ = plan.lens;
    if (idle_.empty()) idle_.emplace_back(gpu_, workspace_);
    idle_.front().add(std::move(plan));
    return count;
  }

  bool isFull() const override { return idle_.front().isFull(); }

  void submit() override {
    assert(!idle_.empty() && "call add() before submit()");
    idle_.front().submit();
    running_.splice(running_.end(), idle_, idle_.begin());
  }

  void receive(Frame& frame) override {
    if (!idle_.empty() && !idle_.front().isEmpty()) submit();
    assert(!running_.empty() && "call add() before receive()");
    running_.front().receive(frame);
    if (running_.front().isEmpty()) idle_.splice(idle_.end(), running_, running_.begin());
  }

  void discard() override {
    running_.clear();
    idle_.clear();
    workspace_ = {};  // its capacities may exceed the device's memory
  }

  Gpu& gpu_;
  Workspace workspace_;
  std::shared_ptr<const Camera> lens_;  // keeps the lens tables cached for the next frame
  std::list<Submission> idle_;          // the first takes the frames that are added
  std::list<Submission> running_;       // the oldest first
};

}  // namespace

std::unique_ptr<Rasterizer> createGpuRasterizer(Gpu& gpu, DerivedCache& cache) {
  return std::make_unique<GpuRasterizer>(gpu, cache);
}

}  // namespace terrazzo::gpu
