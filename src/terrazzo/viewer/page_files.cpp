#include "terrazzo/viewer/page_files.h"

#include <map>

namespace terrazzo::viewer {

std::optional<PageFile> pageFile(std::string_view name) {
  static const std::map<std::string_view, std::string_view> kFiles{
#include "page.inc"
  };
  static const std::map<std::string_view, const char*> kTypes{{".html", "text/html; charset=utf-8"},
                                                              {".css", "text/css; charset=utf-8"},
                                                              {".mjs", "text/javascript; charset=utf-8"},
                                                              {".svg", "image/svg+xml"}};
  const auto file = kFiles.find(name.empty() ? "index.html" : name);
  if (file == kFiles.end()) return std::nullopt;
  return PageFile{file->second, kTypes.at(file->first.substr(file->first.rfind('.')))};
}

}  // namespace terrazzo::viewer
