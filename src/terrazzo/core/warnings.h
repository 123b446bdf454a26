#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace terrazzo {

// Adds each warning to `lines` as "FILE: PROBLEM", the form that a FileError has.
inline void addWarnings(const std::filesystem::path& file, std::span<const std::string> warnings,
                        std::vector<std::string>& lines) {
  for (const std::string& warning : warnings) lines.push_back(file.string() + ": " + warning);
}

}  // namespace terrazzo
