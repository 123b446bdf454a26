// The names of back ends and kinds of GPU, as the command and Python spell them.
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

// Returns the GPU that Backend::Auto uses by default, or nothing if there is no hardware GPU.
inline std::optional<int> autoGpu(const GpuList& list) {
  const bool isReal = list.preferred && list.gpus[*list.preferred].kind != GpuInfo::Kind::Software;
  return isReal ? list.preferred : std::nullopt;
}

}  // namespace terrazzo
