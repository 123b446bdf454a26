// The three MLPs that decode an anchor into Gaussians for a view: their layout, and a reference decoder in doubles.
#pragma once

#include <array>

#include "terrazzo/model/anchors.h"
#include "terrazzo/model/gaussians.h"

namespace terrazzo {
namespace decoder {

// The weights are the rows of one matrix: for each network, those of its hidden units and then of its outputs. The
// last of a layer's inputs is always 1, so the last column holds the biases.
inline constexpr int kWidth = 32;
inline constexpr int kHiddenUnits = kWidth - 1;

// The first layer reads the feature, the direction of view and 1.
inline constexpr int kFeatures = Anchors::kLogScale;
static_assert(kFeatures + 3 + 1 == kWidth);

// These entries of the feature are also added to the outputs of all the anchor's splats, as a skip connection. So an
// anchor can be initialized with a colour and an opacity, and learns them without waiting for the weights.
enum OwnLogit { kSkipColor = 0, kSkipOpacity = 3, kSkipLogits = 4 };

enum Network { kOpacity, kColor, kShape };
inline constexpr std::array kNetworks{kOpacity, kColor, kShape};

// The number of outputs per splat, by network. The shape network gives three for scale, and then a quaternion's w - 1,
// x, y and z.
inline constexpr std::array kOutputsEach{1, 3, 7};

// Outputs are clamped to this magnitude before a sigmoid or a tanh.
inline constexpr float kLargestLogit = 15;

// The number of outputs of the networks before this one. Passing 3 gives the total.
constexpr int firstOutput(int network, int splatsEach) { return std::array{0, 1, 4, 11}[network] * splatsEach; }
constexpr int firstRow(int network, int splatsEach) {
  return network * kHiddenUnits + firstOutput(network, splatsEach);
}
constexpr size_t weightCount(int splatsEach) { return size_t{kWidth} * firstRow(kNetworks.size(), splatsEach); }

// Runs one network on a feature. `direction` is a unit vector from the camera to the anchor.
using Outputs = std::array<double, size_t{kOutputsEach[kShape]} * Anchors::kMostSplatsEach>;
Outputs run(const Anchors& anchors, Network network, std::span<const float> feature, const Vec3d& direction);

}  // namespace decoder

// The task size of parallel loops that decode in doubles.
inline constexpr size_t kAnchorsPerTask = 256;

// The factor on the opacities of a level, at a distance from the camera in the model's units.
double levelOpacity(const Anchors& anchors, int level, double distance);

// Decodes one anchor for one view direction. Each function gives a value for each of the anchor's splats.
class AnchorDecoder {
 public:
  template <class Value>
  using Each = std::array<Value, Anchors::kMostSplatsEach>;

  AnchorDecoder(const Anchors& anchors, size_t anchor, const Vec3d& direction)
      : anchors_(anchors), anchor_(anchor), direction_(direction) {}

  // Uses the anchor's mean view direction, or +Z if it has none.
  AnchorDecoder(const Anchors& anchors, size_t anchor);

  const Vec3d& direction() const { return direction_; }

  Each<double> opacities() const;  // 0 for a splat that is not drawn
  Each<Vec3d> colors() const;

  // Writes the anchor's splats into `splats` from index `first` on, except for SH above degree 0. `share` multiplies
  // their opacities.
  void store(Gaussians& splats, size_t first, double share = 1) const;

 private:
  decoder::Outputs run(decoder::Network network) const {
    return decoder::run(anchors_, network, anchors_.rowOf(anchor_), direction_);
  }

  const Anchors& anchors_;
  size_t anchor_;
  Vec3d direction_;
};

// Decodes each anchor along its mean view direction, with SH of degree 0. Splats that are not drawn get zero opacity.
Gaussians meanViewGaussiansOf(const Anchors& anchors);

}  // namespace terrazzo
