#pragma once

#include <string_view>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// An axis convention. Its three letters say where +X, +Y and +Z point: Right or Left, Up or Down, Front or Back. The
// default is "RDF", which a PLY of splats uses.
class Axes {
 public:
  Axes() = default;

  // Takes three letters of either case, such as "RUB". Throws Error("must be ...").
  explicit Axes(std::string_view letters);

  // The matrix is orthogonal, so its transpose is its inverse.
  const Mat3d& rdfFromFrame() const { return rdfFromFrame_; }

 private:
  Mat3d rdfFromFrame_{1};
};

}  // namespace terrazzo
