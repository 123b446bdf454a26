// A TensorFrame on a GPU. Its shaders read the caller's arrays as they are, so the host packs nothing.
#include <fmt/format.h>

#include "terrazzo/render/cuda/cuda_buffers.h"
#include "terrazzo/render/gpu/backward/backward.h"
#include "terrazzo/render/gpu/gpu_device.h"
#include "terrazzo/render/gpu/overflow.h"
#include "terrazzo/render/gpu/stages.h"
#include "terrazzo/render/gpu/upload/resident.h"
#include "terrazzo/render/prepared/differentiable_pass.h"
#include "terrazzo/train/gpu/tensors/layout.h"
#include "terrazzo/train/tensor_frame.h"

namespace terrazzo::train {
namespace {

constexpr uint32_t kTensorFeatures = gpu::kWithSurfaces | gpu::kWithLearnedTriangles | gpu::kWithFloatColors;
constexpr gpu::Kernel kProjectTensors{"project_tensors", kTensorFeatures | gpu::kWithTriangleSplats};
constexpr gpu::Kernel kColorTensors{"color_tensors"};
constexpr gpu::Kernel kDifferentiateTensors{"differentiate_tensors", kTensorFeatures | gpu::kWithAbsMeans};

// A block on the device. The caller either shares it through CUDA, or reads and writes a copy on the host.
struct CallersBlock {
  gpu::Memory device;
  gpu::Memory host;
  std::shared_ptr<const CudaBuffer> cuda;

  TensorBlock forCaller() const { return {host.owner, host.values<float>().data(), cuda}; }

  // These two frame the commands that use the block. The caller wrote the floats from `first` to `end`, or reads them.
  void receive(size_t first, size_t end, gpu::Commands& commands) const {
    if (!cuda) {
      if (first < end) commands.copy(floatsOf(host, first, end), floatsOf(device, first, end));
      return;
    }
    cuda->device->synchronize();
    commands.acquire(device);
  }
  void deliver(size_t first, size_t end, gpu::Commands& commands) const {
    if (cuda) return commands.release(device);
    if (first < end) commands.copy(floatsOf(device, first, end), floatsOf(host, first, end));
  }

  static gpu::Memory floatsOf(const gpu::Memory& memory, size_t first, size_t end) {
    return memory.part(first * sizeof(float), (end - first) * sizeof(float));
  }
};

class GpuTensorFrame final : public TensorFrame {
 public:
  explicit GpuTensorFrame(std::shared_ptr<Device> device)
      : device_(std::move(device)), gpu_(gpuOf(*device_)), commands_(gpu_.createCommands()) {}

  TensorBlock values() override { return values_.forCaller(); }
  TensorBlock gradients() override { return gradients_.forCaller(); }
  std::string whyOnHost() const override { return whyOnHost_; }

  void draw() override {
    for (bool isWhole = false; !isWhole;) {
      recorder_.reset();
      plan_ = plan();
      commands_->begin(1);
      recorder_.emplace(plan_, gpu_, workspace_, *commands_);
      recordForward();
      const gpu::RecordedPass recorded = recorder_->finish(false);
      values_.deliver(layout().startOf(Tensor::Screen), layout().size(), *commands_);
      runCommands();
      isWhole = gpu::adaptTo({&recorded, 1}, gpu_, workspace_);
    }
    gpu_.collect(gpu::Gpu::kSubmissionsOfIdleMemory);
  }

  CameraGradient backward() override {
    gpu::Recorder& recorder = *recorder_;
    const size_t splatFloats = layout().startOf(Tensor::Pictures);
    const size_t blocks = gpu::blocksOf(request().count, recorder.threads()) + 1;
    commands_->begin(request().passes);
    recorder.continueIn(*commands_);
    values_.receive(0, 0, *commands_);
    gradients_.receive(splatFloats, layout().size(), *commands_);
    recorder.fill(CallersBlock::floatsOf(gradients_.device, 0, splatFloats), 0);
    const gpu::Memory cameraSums = recorder.room(cameraSums_, blocks * gpu::kCameraColumns * sizeof(Vec4));
    recorder.fill(cameraSums, 0);
    if (request().withDepth) recorder.fill(recorder.room(zeros_, recorder.pixels() * sizeof(Vec4)), 0);
    recorder.barrier(gpu::Barrier::All);
    for (size_t pass = 0; pass < request().passes && request().count > 0; ++pass) recordBackward(pass);
    values_.deliver(0, 0, *commands_);
    gradients_.deliver(0, splatFloats, *commands_);
    const gpu::Memory status = recorder.toHost(recorder.status());
    const gpu::Memory sums = recorder.toHost(cameraSums);
    runCommands();
    gpu::requireDrawable(status.values<const gpu::Status>().front(), gpu_);

    CameraGradient whole;
    for (const glm::mat4& part : sums.values<const glm::mat4>())
      whole += {Mat3d(Mat3(part)), Vec3d(part[3]), Vec3d(part[0].w, part[1].w, part[2].w)};
    return whole;
  }

 private:
  void makeRoom(size_t floats) override {
    constexpr size_t kMostFloats = size_t{1} << 30;  // a shader's offsets in bytes have 32 bits
    if (floats > kMostFloats)
      throw DeviceError(
          fmt::format("a GPU takes at most {} floats of splats and pictures in a frame, not {}", kMostFloats, floats));
    const bool shares = request().onCuda && whyOnHost_.empty();
    if (floats * sizeof(float) <= gradients_.device.size && shares == (gradients_.cuda != nullptr)) return;
    const size_t bytes = std::min(floats + floats / 4, kMostFloats) * sizeof(float);
    values_ = gradients_ = {};
    if (shares && shareBlocks(bytes)) return;
    for (CallersBlock* block : {&values_, &gradients_})
      *block = {gpu_.memory().onDevice(bytes, "the tensors of a frame"), gpu_.memory().onHost(bytes)};
  }

  bool shareBlocks(size_t bytes) {
    try {
      for (CallersBlock* block : {&values_, &gradients_}) {
        const std::shared_ptr<const CudaBuffer> buffer = CudaBuffers::of(device_)->takeShared(bytes);
        *block = {.device = *buffer->shared, .cuda = buffer};
      }
    } catch (const Error& error) {
      whyOnHost_ = error.what();
    }
    return whyOnHost_.empty();
  }

  gpu::PassPlan plan() const {
    const TensorRequest& asked = request();
    DrawList list = asked.fixed;
    list.instances.push_back({.model = share(Gaussians()), .worldFromModel = asked.worldFromModel, .id = 0});
    list.instances.back().style.filterVariance = asked.filterVariance;
    const Pass pass = differentiablePass(list, asked.camera, asked.maxAlpha);
    const gpu::ResidentModel model{.nearPlane = asked.nearPlane,
                                   .primitives = asked.count,
                                   .shDegree = asked.shDegree.value_or(0),
                                   .splats = {.isTriangle = asked.areTriangles, .antialiased = asked.antialiased}};
    // The backward pass reads all three layers of a surface, or none.
    const bool deep = asked.withDepth;
    gpu::PassPlan plan =
        gpu::planPass(pass, {.color = false, .floatColor = true, .depth = deep, .normal = deep, .spread = deep}, gpu_,
                      device_->derived(), std::make_shared<const gpu::ResidentModel>(model));
    if (asked.areTriangles) plan.features |= gpu::kWithLearnedTriangles;
    if (hasFloatColors()) plan.features |= gpu::kWithFloatColors;
    if (asked.withAbsMeans) plan.features |= gpu::kWithAbsMeans;
    return plan;
  }

  bool hasFloatColors() const { return !request().shDegree && request().count > 0; }

  gpu::TensorCall callFor(size_t pass) const {
    const auto start = [&](Tensor tensor) { return static_cast<uint32_t>(layout().startOf(tensor)); };
    return {.values = values_.device.address,
            .gradients = gradients_.device.address,
            .slots = slots_.address,
            .cameraSums = cameraSums_.address,
            .scales = start(Tensor::Scales),
            .rotations = start(Tensor::Rotations),
            .opacities = start(Tensor::Opacities),
            .colors = start(Tensor::Colors) + static_cast<uint32_t>(3 * pass * request().count),
            .screen = start(Tensor::Screen),
            .count = static_cast<uint32_t>(request().count),
            .draw = plan_.learnedDraw};
  }

  gpu::Memory pictureOf(const CallersBlock& block, size_t pass) const {
    const size_t first = layout().startOf(Tensor::Pictures) + 4 * pass * recorder_->pixels();
    return CallersBlock::floatsOf(block.device, first, first + 4 * recorder_->pixels());
  }

  gpu::Memory floatColorLayer() const {
    return workspace_.layers.part(recorder_->data.floatColor - workspace_.layers.address,
                                  recorder_->pixels() * sizeof(Vec4));
  }

  void setColors(size_t pass) {
    if (hasFloatColors())
      recorder_->run(kColorTensors, callFor(pass), recorder_->threadsFor(recorder_->data.splatCapacity));
  }

  void project(uint32_t pyramid) {
    gpu::Recorder& recorder = *recorder_;
    recorder.room(slots_, request().count * sizeof(uint32_t));
    gpu::TensorCall call = callFor(0);
    call.pyramid = pyramid;
    recorder.run(kProjectTensors, call, recorder.threadsFor(request().count));
    if (!hasFloatColors()) return;
    recorder.data.splatColors = recorder.room(colors_, recorder.data.splatCapacity * sizeof(Vec3)).address;
    recorder.barrier(gpu::Barrier::Shaders);
    setColors(0);
  }

  void recordForward() {
    gpu::Recorder& recorder = *recorder_;
    values_.receive(0, layout().startOf(Tensor::Screen), *commands_);
    if (request().withDepth)
      recorder.data.depth = values_.device.address + layout().startOf(Tensor::Depth) * sizeof(float);
    entries_ = gpu::recordStages(recorder, [&](uint32_t pyramid) {
      if (request().count > 0) project(pyramid);
    });
    for (size_t pass = 0; pass < request().passes; ++pass) {
      if (pass > 0) {
        recorder.barrier(gpu::Barrier::All);
        setColors(pass);
        gpu::blend(recorder, entries_);
      }
      recorder.barrier(gpu::Barrier::All);
      commands_->copy(floatColorLayer(), pictureOf(values_, pass));
    }
  }

  // The gradient of the depth counts in the first pass alone.
  void recordBackward(size_t pass) {
    gpu::Recorder& recorder = *recorder_;
    if (request().passes > 1) {
      setColors(pass);
      commands_->copy(pictureOf(values_, pass), floatColorLayer());
      recorder.barrier(gpu::Barrier::All);
    }
    const gpu::Address depth = gradients_.device.address + layout().startOf(Tensor::Depth) * sizeof(float);
    const gpu::Sums sums = gpu::blendBackward(
        recorder, entries_,
        {pictureOf(gradients_, pass).address, pass == 0 ? depth : zeros_.address, zeros_.address, 1});
    gpu::TensorCall call = callFor(pass);
    call.sums = sums.values;
    call.sumScale = sums.scale;
    recorder.run(kDifferentiateTensors, call, recorder.threadsFor(request().count));
    recorder.barrier(gpu::Barrier::All);
    if (plan_.splatCount == request().count) return;
    recorder.fill(workspace_.sums, 0);  // fixed splats have sums too, which nothing has read
    recorder.barrier(gpu::Barrier::All);
  }

  void runCommands() {
    commands_->submit();
    gpu_.pipelines().save();
    commands_->wait();
  }

  std::shared_ptr<Device> device_;
  gpu::Gpu& gpu_;
  CallersBlock values_;
  CallersBlock gradients_;
  std::string whyOnHost_;  // once sharing has failed, it is not tried again
  gpu::Memory slots_;
  gpu::Memory colors_;
  gpu::Memory zeros_;
  gpu::Memory cameraSums_;
  gpu::Workspace workspace_;
  std::unique_ptr<gpu::Commands> commands_;
  // These three are of the last draw().
  gpu::PassPlan plan_;
  std::optional<gpu::Recorder> recorder_;
  gpu::Address entries_ = 0;
};

}  // namespace

std::unique_ptr<TensorFrame> gpuTensorFrame(std::shared_ptr<Device> device) {
  return std::make_unique<GpuTensorFrame>(std::move(device));
}

}  // namespace terrazzo::train
