// The photographs and videos of a capture that has no poses yet.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace terrazzo {

// A folder that has this file was written by posing, and is never part of the footage.
inline constexpr const char* kPosingRecord = "posing.json";

struct Footage {
  std::filesystem::path folder;
  // These are paths inside the folder, sorted.
  std::vector<std::string> photographs;
  std::vector<std::string> videos;
  std::vector<std::string> unread;  // photographs in formats that are not read
};

// Whether the path is a video, or a folder without cameras.
bool isUnposed(const std::filesystem::path& path);

// `input` is a video or a folder. The folder `run` may lie among the photographs, and is skipped. Throws FileError if
// there is nothing to pose.
Footage findFootage(const std::filesystem::path& input, const std::filesystem::path& run = {});

// Whether `path` is the folder or lies below it.
bool liesInFolder(const std::filesystem::path& path, const std::filesystem::path& folder);

// Returns a text that changes with the files' sizes and with samples of their content, but not when they are copied or
// moved. Throws FileError.
std::string digestOfFiles(const std::filesystem::path& folder, std::span<const std::string> names);

}  // namespace terrazzo
