// A fuzzer's input is one string of bytes, and a model may be several files. So an input is a list of parts, each a
// line "==> NAME PACKING" and then its content. The first part is the file that is opened.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace terrazzo::fuzz {

struct Part {
  std::string name;     // a relative path
  std::string packing;  // see packing.h
  std::string content;
};

// Empty unless every part has a name that stays inside its folder.
std::vector<Part> splitParts(std::string_view input);

std::string joinParts(const std::vector<Part>& parts);

}  // namespace terrazzo::fuzz
