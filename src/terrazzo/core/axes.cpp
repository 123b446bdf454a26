#include "terrazzo/core/axes.h"

#include <cctype>

#include "terrazzo/core/error.h"

namespace terrazzo {

Axes::Axes(std::string_view letters) : rdfFromFrame_(0) {
  constexpr std::string_view kDirections = "RDFLUB";
  for (int axis = 0; axis < 3 && letters.size() == 3; ++axis) {
    const size_t index = kDirections.find(static_cast<char>(std::toupper(static_cast<unsigned char>(letters[axis]))));
    if (index != std::string_view::npos) rdfFromFrame_[axis][index % 3] = index < 3 ? 1 : -1;
  }
  if (glm::determinant(rdfFromFrame_) == 0) {
    throw Error("must be three letters, one each of R or L, U or D, and F or B, such as RUB");
  }
}

}  // namespace terrazzo
