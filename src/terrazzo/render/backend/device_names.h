// How the command and Python name back ends and GPUs.
#pragma once

#include <array>
#include <string_view>

#include "terrazzo/render/devices.h"

namespace terrazzo {

// Both are in the order of their enums.
inline constexpr std::array<std::string_view, 4> kBackendNames{"cpu", "reference", "gpu", "auto"};
inline constexpr std::array<std::string_view, 4> kGpuKindNames{"discrete", "integrated", "virtual", "software"};

inline std::string_view nameOf(Backend backend) { return kBackendNames[static_cast<size_t>(backend)]; }
inline std::string_view nameOf(GpuInfo::Kind kind) { return kGpuKindNames[static_cast<size_t>(kind)]; }

// The GPU that Backend::Auto takes when none is named.
inline std::optional<int> autoGpu(const GpuList& list) {
  const bool isReal = list.preferred && list.gpus[*list.preferred].kind != GpuInfo::Kind::Software;
  return isReal ? list.preferred : std::nullopt;
}

}  // namespace terrazzo
