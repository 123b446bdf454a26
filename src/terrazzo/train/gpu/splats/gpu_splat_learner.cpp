#include "terrazzo/train/gpu/splats/gpu_splat_learner.h"

#include <fmt/format.h>

#include <cstring>

#include "terrazzo/render/prepared/differentiable_pass.h"
#include "terrazzo/train/gpu/gpu_learner.h"
#include "terrazzo/train/gpu/splats/device_table.h"
#include "terrazzo/train/methods/gaussians/columns.h"
#include "terrazzo/train/methods/triangles/columns.h"

namespace terrazzo::train {
namespace {

constexpr gpu::Kernel kProjectTable{"project_table",
                                    gpu::kWithSurfaces | gpu::kWithTriangleSplats | gpu::kWithLearnedTriangles};
constexpr gpu::Kernel kBuildSolidMesh{"build_solid_mesh", gpu::kWithLearnedTriangles};
constexpr gpu::Kernel kUpdateGaussians{"update_gaussians", gpu::kWithSurfaces};
constexpr gpu::Kernel kUpdateTriangles{"update_triangles",
                                       gpu::kWithSurfaces | gpu::kWithLearnedTriangles | gpu::kWithSolidTriangles};

gpu::UpdateSplatsCall callOf(const splat::Rates& rates) {
  return {.positionPerDepth = rates.positionPerDepth,
          .positionPerScale = rates.positionPerScale,
          .scaleRate = rates.scale,
          .rotationRate = rates.rotation,
          .opacityRate = rates.opacity,
          .colorRate = rates.color,
          .shRate = rates.sh,
          .minLogScale = rates.minLogScale,
          .maxLogScale = rates.maxLogScale,
          .minLogit = rates.minLogit,
          .maxLogit = rates.maxLogit,
          .maxCoefficient = rates.maxCoefficient,
          .leastSize = rates.onlyBroad ? splat::kBroadSize : 0};
}

gpu::UpdateSplatsCall callOf(const triangle::UpdateParameters& parameters) {
  gpu::UpdateSplatsCall call = callOf(parameters.rates);
  call.sigmaRate = parameters.sigmaRate;
  call.minLogSigma = parameters.minLogSigma;
  call.maxLogSigma = parameters.maxLogSigma;
  call.opacityGradient = parameters.opacityGradient;
  call.inverseAreaGradient = parameters.inverseAreaGradient;
  call.view = parameters.view;
  call.pixelArea = parameters.pixelArea;
  return call;
}

// The opaque mesh of solid triangles. build_solid_mesh.comp fills its arrays before each frame.
struct SolidMesh {
  SolidMesh(size_t faces, double nearPlane, gpu::Gpu& gpu) {
    const size_t colorBytes = gpu::Allocator::aligned(faces * sizeof(Vec4));
    const size_t positionBytes = gpu::Allocator::aligned(3 * faces * sizeof(Vec3));
    const size_t lookBytes = gpu::Allocator::aligned(sizeof(gpu::MeshLook));
    const gpu::Memory memory = gpu.memory().onDevice(lookBytes + colorBytes + positionBytes + faces * sizeof(Triangle),
                                                     fmt::format("a mesh of {} triangles", faces));
    call.faceColors = memory.address + lookBytes;
    call.positions = call.faceColors + colorBytes;
    call.triangles = call.positions + positionBytes;
    gpu::MeshLook look = gpu::lookOf(solidTriangleMaterial());
    look.faceColors = call.faceColors;
    gpu.write(memory.part(0, sizeof look),
              [&](size_t, std::span<std::byte> to) { std::memcpy(to.data(), &look, sizeof look); });
    model = std::make_shared<const gpu::ResidentModel>(
        gpu::ResidentModel{.memory = memory,
                           .nearPlane = nearPlane,
                           .groups = groupsFor(faces),
                           .primitives = faces,
                           .mesh = {.positions = call.positions,
                                    .triangles = call.triangles,
                                    .look = memory.address,
                                    .triangleCount = static_cast<uint32_t>(faces),
                                    .twoSided = 1}});
  }

  gpu::SolidMeshCall call{};
  std::shared_ptr<const gpu::ResidentModel> model;
};

template <class Parameters>
class GpuSplatLearner final : public GpuLearner<LaneTable, Parameters> {
 public:
  GpuSplatLearner(const Workspace& workspace, std::unique_ptr<StepRunner> runner)
      : GpuLearner<LaneTable, Parameters>(LaneTable(splat::columnCount(kFirstSh, workspace.settings.learnedShDegree())),
                                          std::move(runner)),
        workspace_(workspace) {}

  size_t count() const override { return this->hostCopy().rows(); }

  void editShapes(const std::function<void(LaneTable&)>& change) override {
    this->editOnDevice([&](LaneTable& scratch) {
      solid_.reset();
      table_.editShapes(change, kFirstSh, scratch, this->gpu());
    });
  }

 private:
  static constexpr bool kAreTriangles = std::is_same_v<Parameters, triangle::UpdateParameters>;
  static constexpr size_t kFirstSh = kAreTriangles ? size_t{triangle::kSh} : gaussian::kSh;

  void upload(const LaneTable& table) override { table_ = {table, this->gpu()}; }
  void download(LaneTable& table) override { table_.download(table, this->gpu()); }

  void dropDeviceCopy() override {
    table_ = {};
    solid_.reset();
  }

  std::optional<double> poseExtent() const override { return poseExtentOf(workspace_); }

  DeviceModel::Scene sceneFor(const Stage& stage) override {
    hidesBackdrop_ = stage.hidesBackdrop;
    const double nearPlane = splat::kNearPlane * workspace_.extent;
    if (kAreTriangles && stage.isSolid()) {
      if (!solid_) solid_.emplace(count(), nearPlane, this->gpu());
      return {amongFixed(workspace_, share(Mesh{.material = solidTriangleMaterial()})), solid_->model,
              gpu::kWithLearnedTriangles | gpu::kWithSolidTriangles};
    }
    solid_.reset();
    const gpu::ResidentModel model{
        .nearPlane = nearPlane,
        .primitives = count(),
        .shDegree = std::min(stage.shDegree, workspace_.settings.learnedShDegree()),
        .splats = {.isTriangle = kAreTriangles, .antialiased = workspace_.settings.antialiased}};
    return {amongFixed(workspace_, share(Gaussians())), std::make_shared<const gpu::ResidentModel>(model),
            kAreTriangles ? gpu::kWithLearnedTriangles : 0};
  }

  void prepare(gpu::Recorder& recorder) override {
    recorder.hold(table_.memory().owner);
    if (!solid_) return;
    solid_->call.table = table_.data();
    recorder.run(kBuildSolidMesh, solid_->call, recorder.threadsFor(count()));
  }

  void project(gpu::Recorder& recorder, uint32_t pyramid) override {
    if (solid_) return;
    recorder.run(kProjectTable,
                 gpu::ProjectTableCall{table_.data(), recorder.plan.learnedDraw, pyramid, hidesBackdrop_},
                 recorder.threadsFor(count()));
  }

  void backward(gpu::Recorder& recorder, const ForwardPass& forward, const StepRequest& /*request*/,
                const Parameters& parameters) override {
    gpu::UpdateSplatsCall call = callOf(parameters);
    call.table = table_.data();
    call.backward = forward.with(recorder, solid_ ? gpu::rasterizeSolidBackward(recorder, count(), forward.gradient)
                                                  : gpu::blendBackward(recorder, forward.entries, forward.gradient));
    recorder.run(kAreTriangles ? kUpdateTriangles : kUpdateGaussians, call,
                 recorder.threadsFor(solid_ ? count() : recorder.data.splatCapacity));
  }

  const Workspace& workspace_;
  DeviceTable table_;
  bool hidesBackdrop_ = false;
  std::optional<SolidMesh> solid_;  // set while the triangles are drawn solid
};

}  // namespace

std::unique_ptr<GaussianLearner> gpuGaussianLearner(const Workspace& workspace, std::unique_ptr<StepRunner> runner) {
  return std::make_unique<GpuSplatLearner<splat::Rates>>(workspace, std::move(runner));
}

std::unique_ptr<TriangleLearner> gpuTriangleLearner(const Workspace& workspace, std::unique_ptr<StepRunner> runner) {
  return std::make_unique<GpuSplatLearner<triangle::UpdateParameters>>(workspace, std::move(runner));
}

}  // namespace terrazzo::train
