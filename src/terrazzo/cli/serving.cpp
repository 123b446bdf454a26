#include "terrazzo/cli/serving.h"

#include <cstdlib>

namespace terrazzo::cli {

std::vector<CLI::Option*> addServingOptions(CLI::App& app, Serving& serving) {
  constexpr int kMaxPort = 65535;
  const char* group = "The viewer";
  return {addValue(app, "--port", "N", serving.port, countBetween(0, kMaxPort),
                   fmt::format("The port to listen on; 0 picks a free one. Default: {}, if that is free",
                               ViewerOptions::kUsualPort))
              ->group(group),
          addValue(app, "--host", "ADDRESS", serving.host, parseHost,
                   "The address to listen on. Default: 127.0.0.1, this machine only")
              ->group(group),
          app.add_flag("--no-browser", serving.noBrowser, "Print the address without opening a browser")->group(group)};
}

std::unique_ptr<ChildProcess> openBrowser(const std::string& address, const Serving& serving) try {
  const bool hasScreen = std::getenv("DISPLAY") != nullptr || std::getenv("WAYLAND_DISPLAY") != nullptr;
  if (serving.noBrowser || !hasScreen) return nullptr;
  // setsid lets the browser outlive the viewer.
  return std::make_unique<ChildProcess>("setsid", std::vector<std::string>{"--fork", "xdg-open", address});
} catch (const Error&) {
  return nullptr;
}

}  // namespace terrazzo::cli
