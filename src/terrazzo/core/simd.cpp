#include "terrazzo/core/simd.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hwy/targets.h>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

// Read once, because Highway reports only the chosen target after useSimdTarget().
const std::vector<int64_t>& availableTargets() {
  static const std::vector<int64_t> kTargets = hwy::SupportedAndGeneratedTargets();
  return kTargets;
}

}  // namespace

std::vector<std::string> simdTargets() {
  std::vector<std::string> names;
  for (const int64_t target : availableTargets()) names.emplace_back(hwy::TargetName(target));
  return names;
}

std::string currentSimdTarget() { return hwy::TargetName(hwy::SupportedAndGeneratedTargets().front()); }

void requireSimdTarget() {
  if (!availableTargets().empty()) return;
  throw Error(fmt::format("this build needs a processor with {}; 'make install' gives one that runs on any",
                          hwy::TargetName(HWY_STATIC_TARGET)));
}

void useSimdTarget(const std::string& name) {
  for (const int64_t target : availableTargets()) {
    if (name == hwy::TargetName(target)) return hwy::SetSupportedTargetsForTest(target);
  }
  throw Error(fmt::format("no SIMD target '{}' here; there are {}", name, fmt::join(simdTargets(), ", ")));
}

}  // namespace terrazzo
