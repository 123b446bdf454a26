#include "terrazzo/train/methods/gaussians/gaussian_method.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/train/methods/gaussians/update.h"
#include "terrazzo/train/methods/splats/splat_method.h"

namespace terrazzo::train {
namespace gaussian {
namespace {

using namespace splat;

constexpr float kSeedOpacity = 0.2F;
constexpr float kBackdropOpacity = 0.95F;
constexpr float kLeastOpacity = 0.01F;
constexpr float kIdleArea = 0.05F;    // in pixels
constexpr float kSplitOffset = 0.7F;  // in deviations

// Two halves along the longest axis, which together have the centre and the covariance of the whole, and hide as much.
void split(size_t row, size_t newRow, LaneTable& table) {
  const float shrink = std::sqrt(1 - kSplitOffset * kSplitOffset);
  Vec3 logScale = table.vectorAt(row, kLogScale);
  const int axis = logScale.x >= std::max(logScale.y, logScale.z) ? 0 : logScale.y >= logScale.z ? 1 : 2;
  const Vec3 shift = glm::mat3_cast(rotationAt(table, row))[axis] * (kSplitOffset * std::exp(logScale[axis]));
  const Vec3 center = table.vectorAt(row, kPosition);
  logScale[axis] += std::log(shrink);
  table.setVector(row, kLogScale, logScale);
  const float passed = std::pow(1 - opacityFromLogit(table.at(row, kLogit)), 1 / (2 * shrink));
  table.at(row, kLogit) = logitFromOpacity(1 - passed);
  clearMoments(table, row);
  table.copyRow(row, newRow);
  table.setVector(row, kPosition, center - shift);
  table.setVector(newRow, kPosition, center + shift);
}

class GaussianMethod final : public SplatMethod {
 public:
  explicit GaussianMethod(const Workspace& workspace)
      : SplatMethod(workspace, {"gaussians", SplatShape::Gaussian, kSh, pack}) {}

  void startFrom(const Gaussians& splats) {
    table().resize(splats.size());
    for (size_t row = 0; row < splats.size(); ++row) {
      table().setVector(row, kPosition, splats.positions[row]);
      table().setVector(row, kLogScale, splats.logScales[row]);
      setRotation(table(), row, glm::normalize(splats.rotations[row]));
      table().at(row, kLogit) = splats.opacityLogits[row];
      table().at(row, kBackdrop) = isBackdrop(splats, row) ? 1 : 0;
      for (size_t k = 0; k < splats.shCount(); ++k) table().setVector(row, kSh + 3 * k, splats.shOf(row)[k]);
    }
    settle({}, 0, table());
  }

  Model model() const override {
    auto gaussians = withLooks<Gaussians>();
    gaussians.antialiased = workspace().settings.antialiased;
    for (size_t row = 0; row < table().rows(); ++row) {
      gaussians.positions[row] = table().vectorAt(row, kPosition);
      gaussians.logScales[row] = table().vectorAt(row, kLogScale);
      gaussians.rotations[row] = rotationAt(table(), row);
    }
    return gaussians;
  }

 private:
  void startShape(const Seed& seed, size_t row) override {
    table().setVector(row, kLogScale, Vec3(std::log(seed.radius)));
    table().at(row, kRotation) = 1;
    table().at(row, kLogit) = logitFromOpacity(seed.isBackdrop ? kBackdropOpacity : kSeedOpacity);
  }

  cpu::SplatLearner learner(const Rates& rates, const Stage& /*stage*/, PackedSplats& packed) override {
    return [this, rates, &packed](const cpu::SplatGradient& group) { update(group, rates, table(), packed); };
  }

  // Splits those that are most in error.
  void grow(const Growth& growth, const Stage& /*stage*/) override {
    LaneTable& own = table();
    const auto hasShown = [&](size_t row) { return own.at(row, kLargestArea) > kIdleArea; };
    std::vector<uint32_t> rows = survivors(growth, kLeastOpacity, hasShown, own);
    if (rows.empty()) return;  // nothing could grow from none
    const auto scoreOf = [&](size_t row) { return own.at(row, kScore); };
    std::vector<uint32_t> parents = highest(rows, growth.roomBeside(rows.size()), scoreOf, own);
    std::ranges::sort(parents);
    const size_t firstNew = own.rows();
    own.resize(firstNew + parents.size());
    parallelRanges(parents.size(), kRowsATask, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) split(parents[i], firstNew + i, own);
    });
    settle(std::move(rows), firstNew, own);
  }
};

}  // namespace
}  // namespace gaussian

std::unique_ptr<Method> makeGaussianMethod(const Workspace& workspace) {
  return std::make_unique<gaussian::GaussianMethod>(workspace);
}

std::unique_ptr<Method> continueGaussians(const Workspace& workspace, const Gaussians& splats) {
  if (splats.shDegree != workspace.settings.learnedShDegree()) throw Error("has another SH degree than its settings");
  auto method = std::make_unique<gaussian::GaussianMethod>(workspace);
  method->startFrom(splats);
  return method;
}

// No other splat stays round and unturned once it has learned, and none starts so opaque.
bool isBackdrop(const Gaussians& splats, size_t splat) {
  const Quat& rotation = splats.rotations[splat];
  return splats.logScales[splat] == Vec3(splats.logScales[splat].x) &&
         Vec3(rotation.x, rotation.y, rotation.z) == Vec3(0) &&
         std::abs(opacityFromLogit(splats.opacityLogits[splat]) - gaussian::kBackdropOpacity) < 1e-3F;
}

}  // namespace terrazzo::train
