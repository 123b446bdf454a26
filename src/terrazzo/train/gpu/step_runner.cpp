#include "terrazzo/train/gpu/step_runner.h"

#include "terrazzo/render/gpu/gpu_device.h"
#include "terrazzo/render/gpu/overflow.h"
#include "terrazzo/render/gpu/stages.h"
#include "terrazzo/render/prepared/differentiable_pass.h"

namespace terrazzo::train {
namespace {

Layers layersOf(const StepRequest& request) {
  const bool withSurface = request.readsDepth();
  return {.color = false, .floatColor = true, .depth = withSurface, .normal = withSurface, .spread = withSurface};
}

bool lacksTexels(const gpu::RecordedPass& pass) { return (pass.status().events & gpu::kMissingTexels) != 0; }

// `perStep` is the gradient of a rotation that one step of the sums stands for. Which copy a splat adds to varies, so
// the copies are added before they are scaled, which is exact.
PoseGradient poseOf(std::span<const glm::ivec2> sums, double perStep, double extent) {
  PoseGradient pose;
  for (size_t i = 0; i < sums.size(); ++i) {
    const auto nth = static_cast<int>(i % gpu::kPoseSums);
    (nth < 3 ? pose.rotation : pose.translation)[nth % 3] += gpu::stepsOf(sums[i]);
  }
  return {pose.rotation * perStep, pose.translation * (perStep / extent)};
}

}  // namespace

StepRunner::StepRunner(std::shared_ptr<Device> device, std::unique_ptr<GpuLosses> losses)
    : device_(std::move(device)),
      gpu_(gpuOf(*device_)),
      losses_(std::move(losses)),
      forward_(gpu_.createCommands()),
      backward_{{{gpu_.createCommands()}, {gpu_.createCommands()}}} {}

std::shared_ptr<const gpu::PassPlan> StepRunner::planFor(DeviceModel& model, const Camera& camera, const Stage& stage,
                                                         const Layers& layers) {
  const DeviceModel::Scene scene = model.sceneFor(stage);
  const Pass pass = differentiablePass(scene.list, camera);
  auto plan = std::make_shared<gpu::PassPlan>(gpu::planPass(pass, layers, gpu_, device_->derived(), scene.model));
  plan->features |= scene.features;
  forward_->begin(1);
  forward_->hold(plan);
  return plan;
}

gpu::Address StepRunner::recordFrame(DeviceModel& model, gpu::Recorder& recorder) {
  model.prepare(recorder);
  return gpu::recordStages(recorder, [&](uint32_t pyramid) {
    if (recorder.plan.learnedDraw != gpu::kNone) model.project(recorder, pyramid);
  });
}

ForwardPass StepRunner::recordForward(DeviceModel& model, const StepRequest& request, std::optional<double> poseExtent,
                                      gpu::Recorder& recorder) {
  ForwardPass forward{.extent = static_cast<float>(poseExtent.value_or(1))};
  if (poseExtent) {
    forward.poseSums = recorder.room(poseSums_, sizeof(glm::ivec2) * gpu::kPoseCopies * gpu::kPoseSums).address;
    recorder.fill(poseSums_, 0);
  }
  forward.entries = recordFrame(model, recorder);
  recorder.mark();
  recorder.barrier(gpu::Barrier::Shaders);
  gpu::checkPass(recorder);
  forward.gradient = losses_->record(recorder, request);
  model.measure(recorder, request, forward.gradient);
  recorder.mark();
  return forward;
}

void StepRunner::queueBackward(gpu::Recorder& recorder, const ForwardPass& forward, const Backward& backward) {
  std::swap(backward_[0], backward_[1]);
  QueuedBackward& queued = backward_[0];
  queued.commands->begin(1);
  recorder.continueIn(*queued.commands);
  recorder.mark();
  if (recorder.plan.learnedDraw != gpu::kNone) backward(recorder, forward);
  recorder.mark();
  recorder.barrier(gpu::Barrier::All);
  queued.status = recorder.toHost(recorder.status());
  if (forward.poseSums != 0) queued.pose = recorder.toHost(poseSums_);
  queued.commands->submit();
  gpu_.pipelines().save();
}

// The forward commands end with the marks around the losses. The backward ones have three.
DeviceTimes StepRunner::times() const {
  const std::vector<double> forward = forward_->markedTimes();
  const std::vector<double> backward = backward_[1].commands->markedTimes();
  const double drawn = forward[forward.size() - 2];
  if (backward.size() < 3) return {drawn, forward.back() - drawn};
  return {drawn, forward.back() - drawn, backward[1], backward[2] - backward[1]};
}

StepResult StepRunner::step(DeviceModel& model, const StepRequest& request, std::optional<double> poseExtent,
                            const Backward& backward) {
  for (;;) {
    const std::shared_ptr<const gpu::PassPlan> plan = planFor(model, request.camera, request.stage, layersOf(request));
    gpu::Recorder recorder(*plan, gpu_, workspace_, *forward_);
    const ForwardPass forward = recordForward(model, request, poseExtent, recorder);
    const gpu::RecordedPass recorded = recorder.finish(false);
    forward_->submit();
    queueBackward(recorder, forward, backward);

    forward_->wait();
    waitFor(backward_[1]);
    StepResult result{.times = times()};
    model.receive(request, result);
    if (!gpu::adaptTo({&recorded, 1}, gpu_, workspace_) || lacksTexels(recorded)) {
      backward_[0].status = {};  // the events of a frame that is drawn again do not count
      continue;
    }
    losses_->read(request, result);
    if (poseExtent) {
      waitFor(backward_[0]);
      const double perStep =
          forward.gradient.unit * request.camera.focal.y / gpu::sumScaleFor(recorder, gpu::kLargestSplatTerm);
      result.pose = poseOf(backward_[0].pose.values<const glm::ivec2>(), perStep, *poseExtent);
    }
    gpu_.collect(gpu::Gpu::kSubmissionsOfIdleMemory);
    return result;
  }
}

const Frame& StepRunner::draw(DeviceModel& model, const Camera& camera, const Stage& stage) {
  for (;;) {
    const std::shared_ptr<const gpu::PassPlan> plan =
        planFor(model, camera, stage, {.color = false, .floatColor = true, .depth = true});
    gpu::Recorder recorder(*plan, gpu_, workspace_, *forward_);
    recordFrame(model, recorder);
    const gpu::RecordedPass recorded = recorder.finish(true);
    forward_->submit();
    forward_->wait();
    if (!gpu::adaptTo({&recorded, 1}, gpu_, workspace_)) continue;
    if (lacksTexels(recorded)) throw DeviceError("a paged SH texture can be drawn only in a step");
    recorded.copyLayers(*plan, frame_);
    return frame_;
  }
}

void StepRunner::waitFor(QueuedBackward& queued) {
  queued.commands->wait();
  const gpu::Memory status = std::exchange(queued.status, {});
  if (status.host != nullptr) gpu::requireDrawable(status.values<const gpu::Status>().front(), gpu_);
}

void StepRunner::waitForAll() {
  for (QueuedBackward& queued : backward_) waitFor(queued);
}

void StepRunner::releaseWorkingMemory() {
  waitForAll();
  workspace_ = {};
  losses_->releaseWorkingMemory();
  gpu_.collect(0);
}

}  // namespace terrazzo::train
