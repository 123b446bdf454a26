#include "terrazzo/train/gpu/sh_mesh/gpu_texel_learner.h"

#include <map>

#include "terrazzo/train/gpu/gpu_learner.h"
#include "terrazzo/train/gpu/sh_mesh/texel_pages.h"

namespace terrazzo::train {
namespace {

constexpr gpu::Kernel kUpdateTexels{"update_texels"};
constexpr gpu::Kernel kFaceResiduals{"face_residuals"};

class GpuTexelLearner final : public GpuLearner<TexturedMesh, TexelRate> {
 public:
  explicit GpuTexelLearner(std::unique_ptr<StepRunner> runner) : GpuLearner({}, std::move(runner)) {}

  size_t count() const override { return hostCopy().texels.coverage.size(); }

 private:
  // The mesh is uploaded as any other, but with the pages in place of its texels.
  void upload(const TexturedMesh& state) override {
    const Mesh& mesh = std::get<Mesh>(*state.instance.model);
    gpu::ResidentShTexture texture = gpu::uploadShTexture(*mesh.shTexture, false, gpu());
    // What is free is measured only once, since later the photographs and the frames have taken their part of it.
    if (!roomBytes_)
      roomBytes_ =
          (gpu().memory().limitBytes() - std::min(gpu().memory().limitBytes(), gpu().memory().heldBytes())) / 2;
    pages_.emplace(state.texels, *roomBytes_, gpu());
    texture.data.halves = pages_->halves.address;
    texture.data.pageSlots = pages_->pageSlots.address;
    texture.data.pagesRead = pages_->pagesRead.address;
    DerivedCache own;
    own.get<gpu::ResidentShTexture>(mesh.shTexture, [&] { return texture; });
    model_ = gpu::residentModel(state.instance.model, gpu(), own);
  }

  void download(TexturedMesh& /*state*/) override { pages_->writeBack(); }

  void dropDeviceCopy() override {
    model_.reset();
    pages_.reset();
    pagesOfViews_.clear();
    buffers_ = {};
  }

  Scene sceneFor(const Stage& stage) override {
    if (pages_->isPaged()) pages_->load(pagesOfViews_[stage.view]);
    return {{{hostCopy().instance}}, model_};
  }

  void prepare(gpu::Recorder& recorder) override {
    for (const gpu::Memory* memory : {&pages_->halves, &pages_->coverage, &pages_->pageSlots})
      recorder.hold(memory->owner);
    recorder.fill(pages_->pagesRead, 0);
    reachedCounter_ = recorder.newCounter();
  }

  void measure(gpu::Recorder& recorder, const StepRequest& request, const gpu::FrameGradient& gradient) override {
    constexpr size_t kLargestSquaredError = 4;
    pagesRead_ = pages_->isPaged() ? recorder.toHostAtFinish(pages_->pagesRead) : gpu::Memory();
    faceSums_ = {};
    if (request.residuals != Residuals::PerFace) return;
    const gpu::Memory sums = recorder.room(buffers_.faceSums, model_->primitives * gpu::kFaceSums * sizeof(glm::ivec2));
    faceSumScale_ = gpu::sumScaleFor(recorder, kLargestSquaredError);
    recorder.fill(sums, 0);
    recorder.barrier(gpu::Barrier::All);
    recorder.run(kFaceResiduals, gpu::FaceResidualsCall{gradient.color, sums.address, faceSumScale_},
                 recorder.threadsFor(recorder.data.fragmentCapacity));
    faceSums_ = recorder.toHostAtFinish(sums);
  }

  void receive(const StepRequest& request, StepResult& result) override {
    std::vector<uint32_t>& pages = pagesOfViews_[request.stage.view];
    pages.clear();
    const std::span<const uint32_t> isRead = pagesRead_.values<const uint32_t>();
    for (uint32_t page = 0; page < isRead.size(); ++page) {
      if (isRead[page] != 0) pages.push_back(page);
    }
    const std::span<const glm::ivec2> sums = faceSums_.values<const glm::ivec2>();
    const auto sumAt = [&](size_t index) { return static_cast<float>(gpu::stepsOf(sums[index]) / faceSumScale_); };
    for (size_t first = 0; first < sums.size(); first += gpu::kFaceSums) {
      if (sums[first] != glm::ivec2(0))
        result.faces.push_back({static_cast<uint32_t>(first / gpu::kFaceSums), sumAt(first), sumAt(first + 1)});
    }
  }

  void backward(gpu::Recorder& recorder, const ForwardPass& forward, const StepRequest& /*request*/,
                const TexelRate& rate) override {
    const size_t texels = pages_->texelCapacity();
    const gpu::BackwardCall call{
        .gradient = forward.gradient,
        .sums = recorder.roomOfZeros(buffers_.sums, texels * gpu::kTexelSums * sizeof(glm::ivec2)).address,
        .keys = recorder.roomOfZeros(buffers_.keys, texels * sizeof(uint32_t)).address,
        .reached = recorder.room(buffers_.reached, texels * sizeof(uint32_t)).address,
        .reachedCounter = reachedCounter_.address};
    const float sumScale = gpu::sampleTexelsBackward(recorder, call);
    recorder.run(kUpdateTexels,
                 gpu::UpdateTexelsCall{call.sums, call.keys, call.reached, call.reachedCounter,
                                       pages_->coverage.address, recorder.plan.learnedDraw, sumScale, rate},
                 reachedCounter_);
  }

  struct Buffers {
    gpu::Memory sums;  // these three are as in BackwardCall
    gpu::Memory keys;
    gpu::Memory reached;
    gpu::Memory faceSums;
  };

  std::shared_ptr<const gpu::ResidentModel> model_;
  std::optional<size_t> roomBytes_;
  std::optional<TexelPages> pages_;
  std::map<size_t, std::vector<uint32_t>> pagesOfViews_;  // what each view read when it was last drawn
  Buffers buffers_;

  // These are of the latest forward pass.
  gpu::Memory reachedCounter_;
  gpu::Memory pagesRead_;
  gpu::Memory faceSums_;
  float faceSumScale_ = 1;
};

}  // namespace

std::unique_ptr<TexelLearner> gpuTexelLearner(std::unique_ptr<StepRunner> runner) {
  return std::make_unique<GpuTexelLearner>(std::move(runner));
}

}  // namespace terrazzo::train
