#pragma once

#include <functional>

#include "terrazzo/core/progress.h"

namespace terrazzo::cli {

// From this call on, a signal that ends the process first removes its unfinished files, and an input that shrinks while
// it is read gives a message.
void handleSignals();

// Runs `work` with a listener that stops it at its next step after Ctrl-C, SIGTERM, SIGHUP or a closed pipe, so that it
// can save. The process then ends by that signal. Another Ctrl-C or SIGTERM, over a second later, ends it at once.
void interruptibly(const ProgressListener& listener, const std::function<void(const ProgressListener&)>& work);

}  // namespace terrazzo::cli
