// A frame for an engine takes three submissions: its depth is read, the pass is drawn, and the result is laid over its
// images. The pass may be drawn again after a list has overflowed, so the host checks it before it touches the images.
#include "terrazzo/render/gpu/vulkan/engine_device.h"

#include "terrazzo/render/backend/pass_maker.h"
#include "terrazzo/render/gpu/gpu_device.h"
#include "terrazzo/render/gpu/layout/engine.h"
#include "terrazzo/render/gpu/submission.h"
#include "terrazzo/render/gpu/vulkan/engine_images.h"

namespace terrazzo::gpu {
namespace {

static_assert(EngineTarget::DepthKind{kLinearDepth} == EngineTarget::DepthKind::Linear &&
              EngineTarget::DepthKind{kStandardDepth} == EngineTarget::DepthKind::Standard &&
              EngineTarget::DepthKind{kReversedDepth} == EngineTarget::DepthKind::Reversed);

// A target that has been checked, and its buffers on the device. The allocator reuses those of the frame before.
struct EngineFrame {
  EngineFrame(const Camera& camera, const EngineTarget& target, Allocator& memory)
      : call{.size = uvec2(camera.width, camera.height),
             .isBottomUp = target.isBottomUp,
             .depthKind = static_cast<uint>(target.depthKind),
             .inverseNear = static_cast<float>(1 / camera.nearPlane.value()),
             .inverseFar = target.farPlane > 0 ? static_cast<float>(1 / target.farPlane) : 0},
        color(target.color, call.size, ImageRegion::Role::Color) {
    if (target.depth.image != VK_NULL_HANDLE || target.writesDepth) {
      using enum ImageRegion::Role;
      depth.emplace(target.depth, call.size, target.writesDepth ? WrittenDepth : Depth);
      if (target.depthKind == EngineTarget::DepthKind::Linear && target.depth.format != VK_FORMAT_R32_SFLOAT)
        throw Error("linear depth needs the format R32_SFLOAT, since the others end at 1");
    }
    const size_t pixels = size_t{call.size.x} * call.size.y;
    const auto room = [&](size_t bytes) { return memory.onDevice(bytes, "a copy of the engine's image"); };
    colorTexels = room(color.bytes());
    drawnColor = room(pixels * sizeof(vec4));
    if (depth) depthTexels = room(depth->bytes());
    if (depth) depthLimits = room(pixels * sizeof(float));
    if (target.writesDepth) drawnDepth = room(pixels * sizeof(float));
  }

  EngineCall call;
  ImageRegion color;
  std::optional<ImageRegion> depth;
  Memory colorTexels;
  Memory depthTexels;
  Memory depthLimits;
  Memory drawnColor;
  Memory drawnDepth;
};

class GpuEngineRenderer final : public EngineRenderer {
 public:
  explicit GpuEngineRenderer(const EngineDevice& engine)
      : physical_(usableDevice(engine)),
        device_(gpuDeviceOn(std::make_shared<Context>(physical_, engine.device, engine.queue))),
        gpu_(gpuOf(*device_)),
        makePass_(passMakerOn(device_)),
        before_(gpu_.createCommands()),
        after_(gpu_.createCommands()) {}

  void draw(const DrawList& list, const Camera& camera, const EngineTarget& target) override {
    after_->wait();  // frees the last frame's buffers
    const EngineFrame frame(camera, target, gpu_.memory());
    PassPlan plan = planFrame(list, camera, frame);
    if (frame.depth) readDepth(frame, target.wait);
    try {
      drawPass(std::move(plan));
      layOver(frame, frame.depth ? EngineSemaphore{} : target.wait, target.signal);
    } catch (...) {
      submission_.reset();
      workspace_ = {};  // its capacities may exceed the device's memory
      if (frame.depth && target.wait.value == 0) signalAgain(target.wait);
      throw;
    }
  }

 private:
  // The pass reads its depth buffer and writes its layers in the frame's buffers, and the host gets no layer.
  PassPlan planFrame(const DrawList& list, const Camera& camera, const EngineFrame& frame) {
    const FloatImage onDevice;
    PassPlan plan;
    makePass_(list, camera, frame.depth ? &onDevice : nullptr, [&](const Pass& pass) {
      plan = planPass(pass, {.medianDepth = frame.drawnDepth.size > 0}, gpu_, device_->derived());
    });
    plan.layers = {.color = false};
    plan.data.depthBuffer = frame.depthLimits.address;
    plan.data.floatColor = frame.drawnColor.address;
    plan.data.medianDepth = frame.drawnDepth.address;
    return plan;
  }

  void readDepth(const EngineFrame& frame, const EngineSemaphore& wait) {
    before_->wait();
    before_->begin();
    frame.depth->read(*before_, frame.depthTexels);
    run(*before_, "read_engine_depth", frame, *frame.depth, frame.depthTexels, frame.depthLimits);
    submitBetween(wait, *before_, {});
  }

  void drawPass(PassPlan plan) {
    if (!submission_) submission_.emplace(gpu_, workspace_);
    submission_->add(std::move(plan));
    submission_->submit();
    Frame withoutLayers;
    submission_->receive(withoutLayers);
    before_->wait();
  }

  void layOver(const EngineFrame& frame, const EngineSemaphore& wait, const EngineSemaphore& signal) {
    after_->begin();
    frame.color.read(*after_, frame.colorTexels);
    run(*after_, "lay_over_engine", frame, frame.color, frame.colorTexels, {});
    if (frame.drawnDepth.size > 0) {
      run(*after_, "write_engine_depth", frame, *frame.depth, frame.depthTexels, frame.drawnDepth);
      frame.depth->write(*after_, frame.depthTexels);
    } else if (frame.depth) {
      frame.depth->leave(*after_);
    }
    frame.color.write(*after_, frame.colorTexels);
    submitBetween(wait, *after_, signal);
  }

  // Waiting has reset a binary semaphore, and a draw that fails must leave it as it was.
  void signalAgain(const EngineSemaphore& semaphore) {
    before_->wait();
    before_->begin();
    submitBetween({}, *before_, semaphore);
  }

  void run(Commands& commands, std::string_view kernel, const EngineFrame& frame, const ImageRegion& image,
           const Memory& texels, const Memory& depth) const {
    EngineCall call = frame.call;
    call.texels = texels.address;
    call.color = frame.drawnColor.address;
    call.depth = depth.address;
    call.format = image.texelFormat();
    commands.hold(frame.drawnColor.owner);
    commands.hold(depth.owner);
    commands.dispatch({kernel}, 0, std::as_bytes(std::span(&call, 1)),
                      uvec2(blocksOf(call.size.x, gpu_.pipelines().usualThreads()), call.size.y));
  }

  const PhysicalDevice physical_;
  const std::shared_ptr<Device> device_;
  Gpu& gpu_;
  const PassMaker makePass_;
  Workspace workspace_;
  std::optional<Submission> submission_;
  // These are last, so that their destructors wait for the device before anything is freed.
  const std::unique_ptr<Commands> before_;
  const std::unique_ptr<Commands> after_;
};

}  // namespace
}  // namespace terrazzo::gpu

namespace terrazzo {

bool EngineRenderer::needsSubgroupSizeControl(VkPhysicalDevice physical) {
  return gpu::usableDevice(physical).pinsSubgroupSize;
}

std::unique_ptr<EngineRenderer> EngineRenderer::create(const EngineDevice& device) {
  return std::make_unique<gpu::GpuEngineRenderer>(device);
}

}  // namespace terrazzo
