// The free-space regularizer, which removes floaters between the cameras, where no photograph penalizes them. A point
// that two neighbouring photographs show must also be visible from between them, so it draws such views and pushes back
// whatever hides the point.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/train/init/initial_points.h"
#include "terrazzo/train/run/random.h"

namespace terrazzo::train {

class FreeSpaceRegularizer {
 public:
  struct View {
    Camera camera;
    FloatImage freeDepth;  // the depth before which nothing may lie, or 0
  };

  FreeSpaceRegularizer() = default;
  FreeSpaceRegularizer(const RoughScene& scene, std::span<const Thumbnail> thumbnails);

  bool empty() const { return pairs_.empty(); }
  View choose(Random random) const;

  // Call this before each step on a photograph. In some steps it trains the method on a free-space view.
  void apply(Method& method, Stage stage, int seed) const;

 private:
  struct TrainingView {
    Camera camera;
    std::vector<bool> shows;  // whether the photograph shows each of points_
  };

  struct Pair {
    size_t from;
    size_t to;
    Vec3d subject;  // a weighted mean of the points that both show
  };

  struct Sample {
    const Pair* pair = nullptr;
    Camera camera;
  };

  void addPair(size_t from, size_t to);
  Sample sampleFarFromCameras(Random& random) const;

  std::vector<Vec3d> points_;
  std::vector<double> radii_;  // of the piece of surface that each point stands for
  std::vector<TrainingView> views_;
  std::vector<Pair> pairs_;
  std::vector<size_t> pathPairs_;  // those of pairs_ that join a camera to its nearest neighbours
};

}  // namespace terrazzo::train
