#include "terrazzo/train/cpu/cpu_device.h"

#include "terrazzo/render/backend/device.h"
#include "terrazzo/train/cpu/anchors/anchor_learner.h"
#include "terrazzo/train/cpu/sh_mesh/cpu_face_rasterizer.h"
#include "terrazzo/train/cpu/sh_mesh/texel_learner.h"
#include "terrazzo/train/cpu/splats/splat_learner.h"
#include "terrazzo/train/cpu/splats/update_gaussians.h"
#include "terrazzo/train/cpu/splats/update_triangles.h"

namespace terrazzo::train {
namespace {

class CpuTrainingDevice final : public TrainingDevice {
 public:
  DeviceReport report() const override { return cpuDevice()->report(); }
  DeviceChoice choiceForDrawing() const override { return {}; }
  size_t mostPrimitives(const TrainSettings& /*settings*/, size_t /*pixels*/) const override { return SIZE_MAX; }

  std::unique_ptr<GaussianLearner> gaussianLearner(const Workspace& workspace) const override {
    return std::make_unique<CpuSplatLearner<splat::Rates>>(
        workspace, SplatKernels<splat::Rates>{SplatShape::Gaussian, gaussian::kSh, gaussian::pack, gaussian::update});
  }

  std::unique_ptr<TriangleLearner> triangleLearner(const Workspace& workspace) const override {
    using triangle::UpdateParameters;
    return std::make_unique<CpuSplatLearner<UpdateParameters>>(
        workspace,
        SplatKernels<UpdateParameters>{SplatShape::TriangleSplat, triangle::kSh, triangle::pack, triangle::update});
  }

  std::unique_ptr<AnchorLearner> anchorLearner(const Workspace& workspace) const override {
    return std::make_unique<anchor::CpuAnchorLearner>(workspace);
  }

  std::unique_ptr<TexelLearner> texelLearner() const override { return std::make_unique<CpuTexelLearner>(); }
  std::unique_ptr<FaceRasterizer> faceRasterizer() const override { return std::make_unique<CpuFaceRasterizer>(); }
};

}  // namespace

std::unique_ptr<const TrainingDevice> cpuTrainingDevice() { return std::make_unique<CpuTrainingDevice>(); }

}  // namespace terrazzo::train
