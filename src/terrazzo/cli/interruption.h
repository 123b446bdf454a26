#pragma once

#include <functional>

#include "terrazzo/core/progress.h"

namespace terrazzo::cli {

// Runs `work` with a listener that stops it at its next step after Ctrl-C or SIGTERM, so that it removes its unfinished
// files. The process then ends by that signal. A second signal ends it at once.
void interruptibly(const ProgressListener& listener, const std::function<void(const ProgressListener&)>& work);

}  // namespace terrazzo::cli
