#include "terrazzo/train/methods/gaussians/gaussian_method.h"

#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/train/methods/gaussians/columns.h"
#include "terrazzo/train/methods/gaussians/densification.h"
#include "terrazzo/train/methods/splats/splat_method.h"
#include "terrazzo/train/methods/training_device.h"

namespace terrazzo::train {
namespace gaussian {
namespace {

using namespace splat;

constexpr float kInitialOpacity = 0.2F;
constexpr float kBackdropOpacity = 0.95F;

class GaussianMethod final : public SplatMethod<Rates> {
 public:
  GaussianMethod(const Workspace& workspace, const TrainingDevice& device)
      : SplatMethod(workspace, device.gaussianLearner(workspace), "gaussians", kSh) {}

  void startFrom(const Gaussians& splats, std::span<const uint32_t> backdrop) {
    learner().edit([&](LaneTable& table) {
      table.resize(splats.size());
      for (size_t row = 0; row < splats.size(); ++row) {
        table.setVector(row, kPosition, splats.positions[row]);
        table.setVector(row, kLogScale, splats.logScales[row]);
        setRotation(table, row, glm::normalize(splats.rotations[row]));
        table.at(row, kLogit) = splats.opacityLogits[row];
        for (size_t k = 0; k < splats.shCount(); ++k) table.setVector(row, kSh + 3 * k, splats.shOf(row)[k]);
      }
      for (const uint32_t row : backdrop) table.at(row, kBackdrop) = 1;
      sortSpatially({}, 0, table);
    });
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

  std::vector<uint32_t> backdropSplats() const override { return backdropRows(learner().read()); }

 private:
  void startShape(const InitialPoint& point, size_t row, LaneTable& table) const override {
    table.setVector(row, kLogScale, Vec3(std::log(point.radius)));
    table.at(row, kRotation) = 1;
    table.at(row, kLogit) = logitFromOpacity(point.isBackdrop ? kBackdropOpacity : kInitialOpacity);
  }

  Rates parametersFor(const Rates& rates, const Stage& /*stage*/) const override { return rates; }

  void densify(const Densification& round, const Stage& /*stage*/, LaneTable& table) override {
    gaussian::densify(round, table);
  }
};

}  // namespace
}  // namespace gaussian

std::unique_ptr<Method> makeGaussianMethod(const Workspace& workspace, const TrainingDevice& device) {
  return std::make_unique<gaussian::GaussianMethod>(workspace, device);
}

std::unique_ptr<Method> continueGaussians(const Workspace& workspace, const TrainingDevice& device,
                                          const Gaussians& splats, std::span<const uint32_t> backdrop) {
  if (splats.shDegree != workspace.settings.learnedShDegree()) throw Error("has another SH degree than its settings");
  auto method = std::make_unique<gaussian::GaussianMethod>(workspace, device);
  method->startFrom(splats, backdrop);
  return method;
}

}  // namespace terrazzo::train
