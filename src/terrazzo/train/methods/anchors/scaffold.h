// The training state of anchors: the model, Adam's moments, and each anchor's statistics for densification.
#pragma once

#include "terrazzo/geometry/cell_index.h"
#include "terrazzo/model/anchors.h"
#include "terrazzo/train/methods/anchors/rates.h"
#include "terrazzo/train/run/checkpoint.h"
#include "terrazzo/train/run/random.h"

namespace terrazzo::train::anchor {

// Checkpoints store this as raw floats, so a change here needs a new checkpoint version.
struct History {
  float sightWeight = 0;  // the total weight of the running means of view direction and distance
  float distance = 0;     // from which it is usually seen
  float idleSteps = 0;    // since it last covered enough pixels to matter

  // These are reset by each round of densification.
  float largestArea = 0;
  std::array<float, Anchors::kMostSplatsEach> scores{};
};

// The ellipsoid that a new anchor's splats are to cover.
struct NewAnchor {
  Vec3 position;
  Mat3 axes;  // each one deviation long
  Vec3 color;
  Vec3 sight;
  std::optional<size_t> parent;   // whose feature it takes
  std::optional<double> opacity;  // if absent, what the feature gives
  Vec3 thinAlong{0};              // a unit vector, if its splats are not to be round
};

inline constexpr double kOpacityOnProxy = 0.5;  // of a new anchor there

// Returns a new anchor that lies in a surface, with splats as thin as the model's axes allow.
NewAnchor flatAnchor(const Vec3& position, const Vec3& normal, double deviation, const Vec3& color, const Vec3& sight,
                     double opacity);

struct Scaffold {
  Anchors model;
  float coarsestCell = 1;  // the side of a cell of level 1
  std::vector<History> histories;
  std::vector<float> moments;  // of each row in turn
  std::vector<float> weightMoments;

  size_t size() const { return model.size(); }
  float* momentsOf(size_t anchor) { return &moments[anchor * momentCount(model.rowLength())]; }

  // Takes the place of an empty model that has as many splats per anchor. Its anchors stay even if no view shows them.
  void adopt(const Anchors& trained);

  // Initializes the networks so that they give faint, round splats. Call it before adding anchors.
  void startDecoder(int splatsEach, Random random);

  void add(const NewAnchor& newAnchor, int level, Random& random);

  // Keeps only these anchors, in spatial order.
  void sortSpatially(std::span<const size_t> anchors);

  void serialize(Archive& archive);
};

// Records which cells of each level hold an anchor of that level.
class Octree {
 public:
  Octree(const Scaffold& scaffold, std::span<const size_t> anchors);

  // Takes the coarsest free cell around `position`, and returns its level. Levels that would be faded at `distance` are
  // left out.
  std::optional<int> claim(const Vec3& position, double distance);

 private:
  bool take(const Vec3& position, int level);

  const Scaffold& scaffold_;
  std::array<CellIndex, Anchors::kFinestLevel + 1> levels_;
};

}  // namespace terrazzo::train::anchor
