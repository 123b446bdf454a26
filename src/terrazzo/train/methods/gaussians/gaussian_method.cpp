#include "terrazzo/train/methods/gaussians/gaussian_method.h"

#include <cmath>

#include "terrazzo/train/methods/gaussians/camera_path.h"
#include "terrazzo/train/methods/gaussians/columns.h"
#include "terrazzo/train/methods/gaussians/densification.h"
#include "terrazzo/train/methods/splats/splat_method.h"
#include "terrazzo/train/methods/training_device.h"

namespace terrazzo::train {
namespace gaussian {
namespace {

using namespace splat;

constexpr float kInitialOpacity = 0.5F;
constexpr float kBackdropOpacity = 0.95F;

class GaussianMethod final : public SplatMethod<Rates> {
 public:
  GaussianMethod(const Workspace& workspace, const TrainingDevice& device)
      : SplatMethod(workspace, device.gaussianLearner(workspace), "gaussians", kSh) {}

  // Splats go on growing after densification has ended, so the path is cleared about once per hundredth of the run.
  StepResult step(const StepRequest& request) override {
    constexpr size_t kFewestStepsBetween = 50;
    constexpr double kLastClearing = 0.98;
    StepResult result = SplatMethod::step(request);
    const Stage& stage = request.stage;
    const size_t stepsBetween = kFewestStepsBetween * (1 + stage.step / (100 * kFewestStepsBetween));
    if (DensificationSchedule::isOver(stage) && stage.progress < kLastClearing && !stage.isFreeSpaceView &&
        stage.step % stepsBetween == 0 && workspace().hasPhotographer)
      learner().editShapes([&](LaneTable& table) { clearCameraPath(table); });
    return result;
  }

  Model model() const override {
    const LaneTable& table = learner().read();
    auto gaussians = withAppearance<Gaussians>(table, kSh, workspace().settings.learnedShDegree());
    gaussians.antialiased = workspace().settings.antialiased;
    for (size_t row = 0; row < table.rows(); ++row) {
      gaussians.positions[row] = table.vectorAt(row, kPosition);
      gaussians.logScales[row] = table.vectorAt(row, kLogScale);
      gaussians.rotations[row] = rotationAt(table, row);
    }
    return gaussians;
  }

 private:
  void copyModel(const Model& model, LaneTable& table) const override {
    const auto& splats = std::get<Gaussians>(model);
    copyAppearance(splats, kSh, table);
    for (size_t row = 0; row < splats.size(); ++row) {
      table.setVector(row, kPosition, splats.positions[row]);
      table.setVector(row, kLogScale, splats.logScales[row]);
      setRotation(table, row, glm::normalize(splats.rotations[row]));
    }
  }

  void startShape(const InitialPoint& point, size_t row, LaneTable& table) const override {
    table.setVector(row, kLogScale, Vec3(std::log(point.radius)));
    table.at(row, kRotation) = 1;
    table.at(row, kLogit) = logitFromOpacity(point.isBackdrop || point.isOpaque ? kBackdropOpacity : kInitialOpacity);
  }

  Rates parametersFor(const Rates& rates, const Stage& /*stage*/) const override { return rates; }

  void densify(const Densification& round, const Stage& /*stage*/, LaneTable& table) override {
    clearCameraPath(table);
    gaussian::densify(round, table);
  }

  void clearCameraPath(LaneTable& table) {
    if (!workspace().hasPhotographer) return;
    if (!path_) path_ = pathThrough(workspace().cameras, workspace().origin);
    clearPath(*path_, table);
  }

  std::optional<std::vector<PathSegment>> path_;
};

}  // namespace
}  // namespace gaussian

std::unique_ptr<Method> makeGaussianMethod(const Workspace& workspace, const TrainingDevice& device) {
  return std::make_unique<gaussian::GaussianMethod>(workspace, device);
}

}  // namespace terrazzo::train
