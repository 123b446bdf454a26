#include <fmt/format.h>

#include <array>

#include "terrazzo/core/error.h"
#include "terrazzo/io/text.h"
#include "terrazzo/train/gaussians/gaussian_method.h"
#include "terrazzo/train/method.h"

namespace terrazzo::train {

const MethodKind& methodNamed(std::string_view name) {
  static constexpr std::array kMethods{MethodKind{"gaussians", "model.ply", makeGaussianMethod}};
  std::vector<std::string_view> names;
  for (const MethodKind& kind : kMethods) {
    if (kind.name == name) return kind;
    names.push_back(kind.name);
  }
  throw Error(fmt::format("the method must be {}, not {}", fmt::join(names, " or "), excerpt(name)));
}

}  // namespace terrazzo::train
