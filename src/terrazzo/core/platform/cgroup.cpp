#include "terrazzo/core/platform/cgroup.h"

#include <algorithm>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

namespace terrazzo::platform {
namespace {

// Adds the limit of each group from `group` up to the top of `mount`. A container may have its own group mounted as
// the top. The folders below then do not exist, and are skipped.
void addCgroupLimits(const std::filesystem::path& mount, const std::filesystem::path& group, const char* fileName,
                     std::vector<uint64_t>& limits) {
  // The group lies outside the process's cgroup namespace, so the mounted groups are not its ancestors.
  if (std::count(group.begin(), group.end(), "..") > 0) return;
  for (std::filesystem::path level = group.relative_path();; level = level.parent_path()) {
    // The word "max" means no limit, and does not parse.
    if (uint64_t bytes = 0; std::ifstream(mount / level / fileName) >> bytes) limits.push_back(bytes);
    if (level.empty()) return;
  }
}

}  // namespace

std::optional<uint64_t> cgroupMemoryLimit(const std::filesystem::path& root) {
  std::vector<uint64_t> limits;
  std::ifstream memberships(root / "proc/self/cgroup");
  // Each line is "ID:CONTROLLERS:GROUP". Version 2 names no controller.
  for (std::string line; std::getline(memberships, line);) {
    std::istringstream fields(line);
    std::string id;
    std::string controllers;
    std::string group;
    if (!std::getline(fields, id, ':') || !std::getline(fields, controllers, ':') || !std::getline(fields, group))
      continue;
    if (controllers.empty()) {
      addCgroupLimits(root / "sys/fs/cgroup", group, "memory.max", limits);
    } else if (("," + controllers + ",").find(",memory,") != std::string::npos) {
      addCgroupLimits(root / "sys/fs/cgroup/memory", group, "memory.limit_in_bytes", limits);
    }
  }
  if (limits.empty()) return std::nullopt;
  return std::ranges::min(limits);
}

}  // namespace terrazzo::platform
