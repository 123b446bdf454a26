#include "terrazzo/cli/interruption.h"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstring>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/open_files.h"

namespace terrazzo::cli {
namespace {

using Clock = std::chrono::steady_clock;

// `timeout` sends its signal twice, to the process and to its group.
constexpr auto kRepeatsIgnoredFor = std::chrono::seconds(1);

std::atomic<bool> isInterruptible = false;
std::atomic<int> received = 0;
std::atomic<Clock::time_point> receivedAt;

void endBy(int number) {
  open_files::removeUnfinished();
  std::signal(number, SIG_DFL);
  std::raise(number);
}

void onStop(int number) {
  if (!isInterruptible) return endBy(number);
  if (Clock::time_point never; receivedAt.compare_exchange_strong(never, Clock::now())) {
    received = number;
  } else if ((number == SIGINT || number == SIGTERM) && Clock::now() - receivedAt.load() > kRepeatsIgnoredFor) {
    endBy(number);
  }
}

void onBusError(int number, siginfo_t* fault, void* /*context*/) {
  const char* path = open_files::mappedAt(fault->si_addr);
  if (path == nullptr) return endBy(number);
  // Several threads may read the same file, and one message is enough.
  for (static std::atomic<bool> isReported = false; isReported.exchange(true);) pause();
  open_files::removeUnfinished();
  for (const char* part : {"terrazzo: ", path, ": shrank or became unreadable while it was read\n"}) {
    if (write(STDERR_FILENO, part, std::strlen(part)) < 0) break;
  }
  _exit(1);
}

void endIfInterrupted() {
  isInterruptible = false;
  if (received != 0) endBy(received);
}

}  // namespace

void handleSignals() {
  // Signals that are ignored, as in a background job, stay so.
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    if (std::signal(number, onStop) == SIG_IGN) std::signal(number, SIG_IGN);
  }
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size then fails like a full disk, and is cleaned up after
  std::signal(SIGCHLD, SIG_DFL);  // if a parent left it ignored, the status of ffmpeg or colmap would be lost
  struct sigaction action {};
  action.sa_sigaction = onBusError;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGBUS, &action, nullptr);
}

void interruptibly(const ProgressListener& listener, const std::function<void(const ProgressListener&)>& work) {
  isInterruptible = true;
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
