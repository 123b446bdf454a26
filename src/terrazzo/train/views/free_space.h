// A point that two neighbouring photographs show must also show from between them. No photograph forbids fog there,
// so these views stand in.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/train/init/thumbnail.h"
#include "terrazzo/train/run/random.h"

namespace terrazzo::train {

class FreeSpaceRegularizer {
 public:
  struct View {
    Camera camera;
    FloatImage clearTo;  // the depth before which nothing may lie, or 0
  };

  FreeSpaceRegularizer() = default;
  FreeSpaceRegularizer(std::span<const DatasetPoint> points, std::span<const Thumbnail> thumbnails);

  bool empty() const { return pairs_.empty(); }
  View choose(Random random) const;

  // Comes before each step on a photograph. In some steps, the method learns to clear a view of fog.
  void clear(Method& method, Stage stage, int seed) const;

 private:
  struct Station {
    Camera camera;
    std::vector<bool> shows;  // for each point
  };

  struct Pair {
    size_t from;
    size_t to;
    Vec3d subject;  // amid the points that both show
  };

  struct Place {
    const Pair* pair = nullptr;
    Camera camera;
  };

  void addPair(size_t from, size_t to);
  Place lonelyPlace(Random& random) const;

  std::vector<Vec3d> points_;
  std::vector<Station> stations_;
  std::vector<Pair> pairs_;
};

}  // namespace terrazzo::train
