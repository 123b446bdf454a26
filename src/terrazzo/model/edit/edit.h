// Crops instances, and removes their faint splats and outliers.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "terrazzo/core/progress.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

struct Sphere {
  Vec3d center{0};
  double radius = 0;
};

// The edits are applied in this order. Volumes are in world space, and a splat or triangle is tested by its centre.
struct Edits {
  std::optional<Box> box;             // what lies outside is dropped
  std::optional<Sphere> sphere;       // likewise
  double minOpacity = 0;              // fainter splats are dropped; the instance's opacity counts
  std::optional<double> strayFactor;  // see findStrays; splats and points of all the instances are judged together
  int maxShDegree = kMaxShDegree;
};

// Styles are baked first. The instances keep their order and placement, and those left empty go.
// A model that nothing changes is still shared. Adds to the count of each reason in `dropped`.
std::vector<Instance> edited(std::vector<Instance> instances, const Edits& edits,
                             std::map<std::string, size_t>& dropped, const ProgressListener& listener = {});

}  // namespace terrazzo
