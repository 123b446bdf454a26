// The files of viewer/page, as the build embeds them.
#pragma once

#include <optional>
#include <string_view>

namespace terrazzo::viewer {

struct PageFile {
  std::string_view text;
  const char* type;
};

// An empty name gives the page itself.
std::optional<PageFile> pageFile(std::string_view name);

}  // namespace terrazzo::viewer
