#include "terrazzo/train/gpu/anchors/gpu_anchor_learner.h"

#include <fmt/format.h>

#include "terrazzo/render/prepared/pixel.h"
#include "terrazzo/train/gpu/gpu_learner.h"

namespace terrazzo::train {
namespace {

constexpr gpu::Kernel kMeasureAnchors{"measure_anchors"};
constexpr gpu::Kernel kFindSplatSlots{"find_splat_slots", gpu::kWithSurfaces};
constexpr gpu::Kernel kUpdateAnchors{"update_anchors", gpu::kWithSurfaces, gpu::Kernel::Threads::OneSubgroup};
constexpr gpu::Kernel kUpdateDecoder{"update_decoder"};

// The anchors are in spatial order already. Their reach is measured on the device.
std::vector<gpu::AnchorSlot> slotsOf(const Anchors& model) {
  std::vector<gpu::AnchorSlot> slots(groupsFor(model.size()) * kLanes, {.level = std::numeric_limits<float>::max()});
  for (uint32_t anchor = 0; anchor < model.size(); ++anchor)
    slots[anchor] = {model.positions[anchor], 0, static_cast<float>(model.levels[anchor]), anchor};
  return slots;
}

std::vector<float> valuesOf(const anchor::Rates& rates) {
  std::vector<float> values;
  for (const anchor::BoundedRates* bounded : {&rates.row, &rates.backdropRow, &rates.weights}) {
    for (const std::vector<float>* part : {&bounded->rates, &bounded->lowest, &bounded->highest})
      values.insert(values.end(), part->begin(), part->end());
  }
  return values;
}

class GpuAnchorLearner final : public GpuLearner<anchor::Scaffold, anchor::Rates> {
 public:
  GpuAnchorLearner(const Workspace& workspace, std::unique_ptr<StepRunner> runner)
      : GpuLearner({}, std::move(runner)), workspace_(workspace) {}

  size_t count() const override { return hostCopy().size(); }

 private:
  // Calls visit(values, address) for each array that a step changes.
  void forEachArray(auto& scaffold, gpu::AnchorDraw& draw, const auto& visit) {
    visit(scaffold.model.rows, draw.rows);
    visit(scaffold.model.weights, draw.weights);
    visit(scaffold.model.sights, call_.sights);
    visit(scaffold.histories, call_.histories);
    visit(scaffold.moments, call_.moments);
    visit(scaffold.weightMoments, call_.weightMoments);
  }

  void upload(const anchor::Scaffold& scaffold) override {
    const Anchors& anchors = scaffold.model;
    auto model = std::make_shared<gpu::ResidentModel>(
        gpu::ResidentModel{.nearPlane = splat::kNearPlane * workspace_.extent,
                           .groups = groupsFor(anchors.size()),
                           .primitives = anchors.size() * anchors.splatsEach,
                           .splats = {.antialiased = anchors.antialiased},
                           .anchors = {.rowLength = static_cast<uint32_t>(anchors.rowLength()),
                                       .splatsEach = static_cast<uint32_t>(anchors.splatsEach)}});
    const std::vector<gpu::AnchorSlot> slots = slotsOf(anchors);
    gpu::Arrays arrays;
    arrays.add(slots, model->anchors.slots);
    forEachArray(scaffold, model->anchors,
                 [&](const auto& values, gpu::Address& address) { arrays.add(values, address); });
    model->memory = gpu().upload(arrays, fmt::format("training {} anchors", anchors.size()));
    model_ = std::move(model);
    call_.count = static_cast<uint32_t>(anchors.size());
    call_.weightCount = static_cast<uint32_t>(anchors.weights.size());
  }

  void download(anchor::Scaffold& scaffold) override {
    const gpu::Memory& memory = model_->memory;
    forEachArray(scaffold, model_->anchors, [&](auto& values, gpu::Address address) {
      const std::span<std::byte> to = std::as_writable_bytes(std::span(values));
      if (to.empty()) return;
      gpu().read(memory.part(address - memory.address, to.size()),
                 [&](size_t offset, std::span<std::byte> piece) { std::ranges::copy(piece, &to[offset]); });
    });
  }

  void dropDeviceCopy() override { model_.reset(); }

  std::optional<double> poseExtent() const override { return poseExtentOf(workspace_); }

  Scene sceneFor(const Stage& stage) override {
    model_->anchors.hidesBackdrop = stage.hidesBackdrop;
    const Anchors& anchors = hostCopy().model;
    DrawList list = amongFixed(workspace_, share(Anchors{.farthest = anchors.farthest, .margin = anchors.margin}));
    if (workspace_.proxy)
      list.occluders.push_back({workspace_.proxy, list.instances.back().worldFromModel, anchors.margin.value(),
                                list.instances.size() - 1, 1});
    return {std::move(list), model_};
  }

  void prepare(gpu::Recorder& recorder) override {
    const gpu::AnchorDraw& draw = model_->anchors;
    recorder.run(
        kMeasureAnchors,
        gpu::MeasureAnchorsCall{draw.slots, draw.rows, call_.count, draw.rowLength, draw.splatsEach, kGaussianReach},
        recorder.threadsFor(count()));
  }

  void backward(gpu::Recorder& recorder, const ForwardPass& forward, const StepRequest& request,
                const anchor::Rates& rates) override {
    constexpr size_t kLargestInput = 16;  // of a layer, as a rule
    const std::vector<float> values = valuesOf(rates);
    const gpu::Memory ratesOnDevice = recorder.room(rates_, values.size() * sizeof(float));
    recorder.toDevice(std::as_bytes(std::span(values)), ratesOnDevice);
    gpu::UpdateAnchorsCall call = call_;
    call.rates = ratesOnDevice.address;
    call.splatSlots = recorder.roomOfZeros(splatSlots_, model_->primitives * sizeof(uint32_t)).address;
    call.weightSums = recorder.roomOfZeros(weightSums_, call.weightCount * sizeof(glm::ivec2)).address;
    call.weightSumScale = gpu::sumScaleFor(recorder, kLargestInput * gpu::kLargestSplatTerm);
    call.rowBoost = rates.row.boost;
    call.weightBoost = rates.weights.boost;
    call.leastSize = request.stage.isFreeSpaceView ? splat::kBroadSize : 0;
    call.backward = forward.with(recorder, gpu::blendBackward(recorder, forward.entries, forward.gradient));
    recorder.run(kFindSplatSlots, call, recorder.threadsFor(recorder.data.splatCapacity));
    recorder.barrier(gpu::Barrier::All);
    recorder.run(kUpdateAnchors, call,
                 gpu::workgroupsFor(count(), std::min(recorder.lanes(), gpu::kMostAnchorsPerBatch)));
    // All anchors share the decoder's weights, and there a free-space loss would dwarf that of the photographs.
    if (request.stage.isFreeSpaceView) return;
    recorder.barrier(gpu::Barrier::Shaders);
    recorder.run(kUpdateDecoder, call, glm::uvec2(1));
  }

  const Workspace& workspace_;
  std::shared_ptr<gpu::ResidentModel> model_;
  gpu::UpdateAnchorsCall call_{};  // with the arrays of the model's memory
  gpu::Memory rates_;
  gpu::Memory splatSlots_;
  gpu::Memory weightSums_;
};

}  // namespace

std::unique_ptr<AnchorLearner> gpuAnchorLearner(const Workspace& workspace, std::unique_ptr<StepRunner> runner) {
  return std::make_unique<GpuAnchorLearner>(workspace, std::move(runner));
}

}  // namespace terrazzo::train
