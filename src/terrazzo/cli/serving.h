// What the commands that start the viewer share.
#pragma once

#include <memory>
#include <vector>

#include "terrazzo/cli/options.h"
#include "terrazzo/io/support/child_process.h"
#include "terrazzo/viewer/viewer_options.h"

namespace terrazzo::cli {

struct Serving : ViewerOptions {
  bool noBrowser = false;
};

std::vector<CLI::Option*> addServingOptions(CLI::App& app, Serving& serving);

// Keep the result while the page is served. It is null without a screen or xdg-open, and the user must then open the
// printed address.
std::unique_ptr<ChildProcess> openBrowser(const std::string& address, const Serving& serving);

}  // namespace terrazzo::cli
