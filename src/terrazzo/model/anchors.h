// The neural anchors of "Scaffold-GS: Structured 3D Gaussians for View-Adaptive Rendering", in the levels of
// "Octree-GS: Towards Consistent Real-time Rendering with LOD-Structured 3D Gaussians". docs/reference/anchors.md
// defines them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "terrazzo/core/maths.h"

namespace terrazzo {

struct Anchors {
  static constexpr int kMostSplatsEach = 10;
  static constexpr int kFinestLevel = 24;
  static constexpr float kLargestValue = 1e4F;  // bounds the magnitude of each value in `rows` and `weights`
  static constexpr float kLargestLog = 40;

  // Where each part of a row starts. A splat is at the anchor's position + exp(log spread) * its offset.
  enum Column { kFeature = 0, kLogScale = 28, kLogSpread = 31, kOffsets = 32 };

  int splatsEach = 1;
  bool antialiased = false;
  float farthest = 1;  // from this distance on, only levels 0 and 1 are drawn
  // Set if the model was trained with an occlusion proxy. An anchor is still drawn if its centre lies no farther than
  // this behind the proxy.
  std::optional<float> margin;

  std::vector<Vec3> positions;
  std::vector<uint8_t> levels;  // octree levels; 0 is for anchors outside the octree, such as the sky's
  std::vector<Vec3> sights;     // the mean unit view direction during training; may be 0
  std::vector<float> rows;
  std::vector<float> weights;  // of the decoder; see anchors/decoder.h

  size_t size() const { return positions.size(); }

  // Rows are padded with zeros to a multiple of 16 floats.
  size_t rowLength() const { return kOffsets + (3 * static_cast<size_t>(splatsEach) + 15) / 16 * 16; }
  std::span<float> rowOf(size_t anchor) { return {rows.data() + anchor * rowLength(), rowLength()}; }
  std::span<const float> rowOf(size_t anchor) const { return {rows.data() + anchor * rowLength(), rowLength()}; }

  Vec3 vectorAt(size_t anchor, int column) const {
    const float* first = &rowOf(anchor)[column];
    return {first[0], first[1], first[2]};
  }

  // No splat of the anchor has a larger standard deviation.
  float largestScale(size_t anchor) const;

  // Set splatsEach first. New anchors are all zeros.
  void resize(size_t count);

  // Returns a model with the same decoder and only these anchors.
  Anchors picked(std::span<const size_t> anchors) const;
};

// Throws Error if its arrays disagree in length, or a value is out of range.
void validateAnchors(const Anchors& anchors);

}  // namespace terrazzo
