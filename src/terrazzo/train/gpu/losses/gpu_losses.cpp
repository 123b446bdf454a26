#include "terrazzo/train/gpu/losses/gpu_losses.h"

#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/gpu/losses/resident_photos.h"
#include "terrazzo/train/methods/loss_totals.h"

namespace terrazzo::train {
namespace {

using gpu::Barrier, gpu::Kernel, gpu::LossCall, gpu::Memory, gpu::Recorder;

constexpr Kernel kCompareWindows{"compare_windows"};
constexpr Kernel kPhotoGradient{"photo_gradient"};
constexpr Kernel kSmoothL1{"smooth_l1"};
constexpr Kernel kGeometryLosses{"geometry_losses"};
constexpr Kernel kFreeSpaceLoss{"free_space_loss"};
constexpr Kernel kPatchResiduals{"patch_residuals"};
constexpr Kernel kTotalLosses{"total_losses"};

glm::uvec2 tilesOf(const Recorder& recorder) {
  return {gpu::blocksOf(recorder.data.size.x, gpu::kLossTileWidth),
          gpu::blocksOf(recorder.data.size.y, gpu::kLossTileHeight)};
}

size_t tileCount(const Recorder& recorder) { return size_t{tilesOf(recorder).x} * tilesOf(recorder).y; }

bool drawsSurfaces(const Recorder& recorder) { return (recorder.plan.features & gpu::kWithSurfaces) != 0; }

// `patches` has each patch's error, and the place of its worst pixel in it.
std::vector<PatchResidual> worstOf(std::span<const Vec2> patches, int across) {
  std::vector<float> errors(patches.size());
  std::ranges::transform(patches, errors.begin(), [](const Vec2& patch) { return patch.x; });
  return patchesAboveMean(errors, across, [&](int patch) { return static_cast<int>(patches[patch].y); });
}

class StepLossesOnGpu final : public GpuLosses {
 public:
  explicit StepLossesOnGpu(gpu::Gpu& gpu) : photos_(gpu) {}

  gpu::FrameGradient record(Recorder& recorder, const StepRequest& request) override {
    LossCall call = roomFor(recorder);
    const Memory totals = recorder.room(buffers_.totals, gpu::kLossPlanes * sizeof(Vec4));
    gpu::TotalCall total{
        .sums = call.sums, .totals = totals.address, .tiles = static_cast<uint32_t>(tileCount(recorder))};
    Memory patches;
    if (const auto* target = std::get_if<PhotoTarget>(&request.target)) {
      total.planes = comparePhoto(recorder, *target, request.stage, call);
      if (request.residuals == Residuals::WorstPatches) patches = sumPatches(recorder, call);
    } else {
      const auto& freeSpace = std::get<FreeSpaceTarget>(request.target);
      findFloaters(recorder, freeSpace, call);
      total.planes = 1U << gpu::kOtherPlane;
      total.isFreeSpace = 1;
      total.learnsFromFog = freeSpace.learnsFromFog;
    }
    recorder.barrier(Barrier::Shaders);
    recorder.run(kTotalLosses, total, glm::uvec2(1));
    totalsOnHost_ = recorder.toHostAtFinish(totals);
    patchesOnHost_ = patches.size > 0 ? recorder.toHostAtFinish(patches) : Memory();
    unit_ = call.gradient.unit;
    return call.gradient;
  }

  void read(const StepRequest& request, StepResult& result) const override {
    const std::span<const Vec4> totals = totalsOnHost_.values<const Vec4>();
    const Vec4d scores = totals[gpu::kScorePlane];
    const Vec4d gains = totals[gpu::kGainPlane];
    const double other = totals[gpu::kOtherPlane].x;
    const auto* target = std::get_if<PhotoTarget>(&request.target);
    if (target == nullptr) {
      result.floaters = static_cast<Floaters>(static_cast<int>(other));
      return;
    }
    const PhotoTotals photo{.l1 = scores.x,
                            .squaredError = scores.y,
                            .dissimilarity = scores.z,
                            .pixels = gains.w,
                            .windows = scores.w,
                            .gainGradient = Vec3d(gains) * unit_};
    result.score = photo.score();
    result.loss = (target->term == PhotoTerm::SmoothL1 ? 0 : result.score.loss()) +
                  other / (static_cast<double>(request.camera.width) * request.camera.height);
    result.patches = worstOf(patchesOnHost_.values<const Vec2>(), request.camera.width / kPatchSide);
  }

  void releaseWorkingMemory() override {
    photos_.clear();
    buffers_ = {};
  }

 private:
  LossCall roomFor(Recorder& recorder) {
    const size_t pixels = recorder.pixels();
    LossCall call{.gradient = {.color = recorder.room(buffers_.color, pixels * sizeof(Vec4)).address},
                  .sums = recorder.room(buffers_.sums, gpu::kLossPlanes * tileCount(recorder) * sizeof(Vec4)).address};
    if (!drawsSurfaces(recorder)) return call;
    call.gradient.depth = recorder.room(buffers_.depth, pixels * sizeof(float)).address;
    call.gradient.surface = recorder.room(buffers_.surface, pixels * sizeof(Vec4)).address;
    return call;
  }

  // `weight` is about the most that one pixel adds to the gradient, times the number of pixels.
  static void chooseUnit(const Recorder& recorder, double weight, LossCall& call) {
    call.gradient.unit = static_cast<float>(weight / static_cast<double>(recorder.pixels()));
    call.pixelShare = static_cast<float>(1 / weight);
  }

  // Returns a bit for each plane of sums that it writes.
  uint32_t comparePhoto(Recorder& recorder, const PhotoTarget& target, const Stage& stage, LossCall& call) {
    constexpr size_t kSlopesPerPixel = 9;
    constexpr uint32_t kPhotoPlanes = 1U << gpu::kScorePlane | 1U << gpu::kGainPlane;
    constexpr uint32_t kAllPlanes = kPhotoPlanes | 1U << gpu::kOtherPlane;
    const ResidentPhoto photo =
        photos_.get(*target.photo, stage, target.depthWeight > 0 && target.estimatedDepth == nullptr);
    recorder.hold(photo.memory.owner);
    call.photo = photo.color;
    call.mask = photo.mask;
    call.depths = photo.depth;
    call.gain = target.gain;
    call.background = target.background;
    if (target.term == PhotoTerm::SmoothL1) {
      call.gradient.unit = 1;
      recorder.run(kCompareWindows, call, tilesOf(recorder));
      recorder.run(kSmoothL1, call, tilesOf(recorder));
      return kAllPlanes;
    }
    call.depthWeight = static_cast<float>(target.depthWeight);
    call.depthSize = recorder.data.size;
    if (target.estimatedDepth != nullptr) {
      sendDepths(recorder, *target.estimatedDepth, call);
      call.depthSlack = kEstimatedDepthSlack;
    }
    call.distortionWeight = static_cast<float>(target.surface.distortion);
    call.normalWeight = static_cast<float>(target.surface.normal);
    call.coverageWeight = target.coverageWeight;
    const double others =
        target.depthWeight + target.surface.distortion + target.surface.normal + target.coverageWeight;
    chooseUnit(recorder, std::max(1.0 / 3, others), call);
    call.slopes = recorder.room(buffers_.slopes, kSlopesPerPixel * recorder.pixels() * sizeof(float)).address;
    recorder.run(kCompareWindows, call, tilesOf(recorder));
    if (drawsSurfaces(recorder)) recorder.run(kGeometryLosses, call, tilesOf(recorder));
    recorder.barrier(Barrier::Shaders);
    recorder.run(kPhotoGradient, call, tilesOf(recorder));
    return drawsSurfaces(recorder) ? kAllPlanes : kPhotoPlanes;
  }

  Memory sumPatches(Recorder& recorder, LossCall call) {
    const glm::uvec2 counts = recorder.data.size / static_cast<uint32_t>(kPatchSide);
    const size_t count = size_t{counts.x} * counts.y;
    Memory patches = recorder.room(buffers_.patches, count * sizeof(Vec2));
    call.slopes = patches.address;
    recorder.run(kPatchResiduals, call, recorder.threadsFor(count));
    return patches;
  }

  void sendDepths(Recorder& recorder, const FloatImage& image, LossCall& call) {
    const Memory depths = recorder.room(buffers_.sentDepths, image.values.size() * sizeof(float));
    recorder.toDevice(std::as_bytes(std::span(image.values)), depths);
    recorder.barrier(Barrier::All);
    call.depths = depths.address;
    call.depthSize = {image.width, image.height};
  }

  void findFloaters(Recorder& recorder, const FreeSpaceTarget& target, LossCall& call) {
    constexpr double kDepthsBehind = 4;  // a floater's gradient grows with the depth of what it hides
    sendDepths(recorder, *target.freeDepth, call);
    chooseUnit(recorder, kDepthsBehind * kFreeSpaceWeight, call);
    recorder.run(kFreeSpaceLoss, call, tilesOf(recorder));
  }

  struct Buffers {
    Memory color;  // these three are the frame's gradient
    Memory depth;
    Memory surface;
    Memory slopes;
    Memory sums;
    Memory totals;
    Memory patches;
    Memory sentDepths;
  };

  ResidentPhotos photos_;
  Buffers buffers_;
  Memory totalsOnHost_;
  Memory patchesOnHost_;
  double unit_ = 1;
};

}  // namespace

std::unique_ptr<GpuLosses> stepLossesOn(gpu::Gpu& gpu) { return std::make_unique<StepLossesOnGpu>(gpu); }

}  // namespace terrazzo::train
