#pragma once

#include <string_view>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// Where a frame's +X, +Y and +Z point, each Right or Left, Up or Down, or Front or Back. The default is "RDF", the
// frame of a PLY of splats.
class Axes {
 public:
  Axes() = default;

  // Three letters of either case, such as "RUB". Throws Error("must be ...").
  explicit Axes(std::string_view letters);

  // Its transpose leads back.
  const Mat3d& rdfFromFrame() const { return rdfFromFrame_; }

 private:
  Mat3d rdfFromFrame_{1};
};

}  // namespace terrazzo
