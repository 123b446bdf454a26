#pragma once

#include <cstdlib>
#include <memory>

#include "terrazzo/cli/commands.h"
#include "terrazzo/io/child_process.h"

namespace terrazzo::cli {

// Keep the result while the page is served. Without a screen or xdg-open it is null, and the printed address must do.
inline std::unique_ptr<ChildProcess> openBrowser(const std::string& address, const Serving& serving) try {
  const bool hasScreen = std::getenv("DISPLAY") != nullptr || std::getenv("WAYLAND_DISPLAY") != nullptr;
  if (serving.noBrowser || !hasScreen) return nullptr;
  // Through setsid, so that a browser that this starts outlives the viewer.
  return std::make_unique<ChildProcess>("setsid", std::vector<std::string>{"--fork", "xdg-open", address});
} catch (const Error&) {
  return nullptr;
}

}  // namespace terrazzo::cli
