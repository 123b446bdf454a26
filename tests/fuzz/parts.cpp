#include "fuzz/parts.h"

#include <algorithm>

namespace terrazzo::fuzz {
namespace {

constexpr std::string_view kMark = "\n==> ";

std::string takeUpTo(std::string_view& text, std::string_view end) {
  std::string taken(text.substr(0, text.find(end)));
  text.remove_prefix(std::min(text.size(), taken.size() + end.size()));
  return taken;
}

bool staysInside(std::string_view name) {
  return !name.empty() && !name.starts_with('/') && name.find("..") == std::string_view::npos;
}

}  // namespace

std::vector<Part> splitParts(std::string_view input) {
  if (!takeUpTo(input, kMark).empty()) return {};
  std::vector<Part> parts;
  while (!input.empty()) {
    parts.push_back({takeUpTo(input, " "), takeUpTo(input, "\n"), takeUpTo(input, kMark)});
    if (!staysInside(parts.back().name)) return {};
  }
  return parts;
}

std::string joinParts(const std::vector<Part>& parts) {
  std::string input;
  for (const Part& part : parts) {
    input.append(kMark).append(part.name).append(" ").append(part.packing).append("\n").append(part.content);
  }
  return input;
}

}  // namespace terrazzo::fuzz
