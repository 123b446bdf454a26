#include "terrazzo/cli/interruption.h"

#include <array>
#include <atomic>
#include <csignal>

#include "terrazzo/core/error.h"

namespace terrazzo::cli {
namespace {

constexpr std::array kSignals = {SIGINT, SIGTERM};

std::atomic<int> received = 0;

void note(int number) {
  received = number;
  std::signal(number, SIG_DFL);
}

// Signals that are ignored, as in a background job, stay so.
void handleWith(void (*handler)(int)) {
  for (const int number : kSignals) {
    if (std::signal(number, handler) == SIG_IGN) std::signal(number, SIG_IGN);
  }
}

void endIfInterrupted() {
  handleWith(SIG_DFL);
  if (received != 0) std::raise(received);
}

}  // namespace

void interruptibly(const ProgressListener& listener, const std::function<void(const ProgressListener&)>& work) {
  handleWith(note);
  try {
    work([&](const ProgressState& state) {
      if (received != 0) throw Error("interrupted");
      if (listener) listener(state);
    });
  } catch (...) {
    endIfInterrupted();
    throw;
  }
  endIfInterrupted();
}

}  // namespace terrazzo::cli
