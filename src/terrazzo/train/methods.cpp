#include <fmt/format.h>

#include <array>

#include "terrazzo/core/error.h"
#include "terrazzo/io/text.h"
#include "terrazzo/train/gaussians/gaussian_method.h"
#include "terrazzo/train/method.h"

namespace terrazzo::train {

std::span<const MethodKind> methodKinds() {
  static constexpr std::array kMethods{MethodKind{"gaussians", "model.ply", makeGaussianMethod}};
  return kMethods;
}

const MethodKind& methodNamed(std::string_view name) {
  std::vector<std::string_view> names;
  for (const MethodKind& kind : methodKinds()) {
    if (kind.name == name) return kind;
    names.push_back(kind.name);
  }
  throw Error(fmt::format("the method must be {}, not {}", fmt::join(names, " or "), excerpt(name)));
}

}  // namespace terrazzo::train
