// Estimates a pixel's depth by sweeping along its ray for the point where the other photographs best agree with its
// colour. The point must lie within every silhouette, and hide no surface whose depth is known. This serves the pixels
// that stereo leaves open.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/train/init/thumbnail.h"

namespace terrazzo::train {

class DepthSweep {
 public:
  // `scale` is about how far the cameras are from each other, or from the scene.
  DepthSweep(std::span<const Thumbnail> thumbnails, size_t own, double scale);

  // `phase`, from 0 to 1, shifts the depths that are tried. Returns nothing if the silhouettes rule out every depth.
  std::optional<double> depthAt(const glm::ivec2& pixel, double phase) const;

 private:
  double disagreement(const Vec3d& point, const Vec3& color) const;
  bool isCarvedAway(const Vec3d& point) const;
  std::optional<double> depthOfSurroundings(const glm::ivec2& pixel) const;

  const Thumbnail& own_;
  double scale_;
  std::vector<const Thumbnail*> neighbours_;
  std::vector<const Thumbnail*> carvers_;  // those with a silhouette or with depths
  std::vector<glm::ivec2> known_;          // a sample of the own pixels that have depths
};

}  // namespace terrazzo::train
