// Linux's control groups, through which containers and job schedulers limit a process's memory.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace terrazzo::platform {

// The lowest memory limit, in bytes, of the process's cgroup and its ancestors, in version 2 or version 1 of cgroups.
// `root` is the folder that holds proc/ and sys/. Version 1 reports "no limit" as a number near 2^63.
std::optional<uint64_t> cgroupMemoryLimit(const std::filesystem::path& root);

}  // namespace terrazzo::platform
