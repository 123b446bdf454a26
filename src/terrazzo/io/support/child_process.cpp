#include "terrazzo/io/support/child_process.h"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <system_error>
#include <thread>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/platform/platform.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

[[noreturn]] void failToStart(const std::string& program, int code) {
  throw Error(fmt::format("cannot start {}: {}", program, std::generic_category().message(code)));
}

}  // namespace

ChildProcess::ChildProcess(std::string program, std::vector<std::string> arguments, Cause cause, Output output)
    : program_(std::move(program)), cause_(cause), messages_(std::tmpfile(), std::fclose) {
  // A socket, since writing to a pipe whose reader has ended would raise SIGPIPE in the whole process.
  std::array<int, 2> ends{};
  if (!messages_ || !platform::createSocketPair(ends)) failToStart(program_, errno);
  input_ = ends[0];
  const int code = spawn(arguments, ends[1], output);
  close(ends[1]);
  if (code == 0) return;
  close(input_);
  if (code == ENOENT) throw Error(fmt::format("needs {}, which is not on the PATH", program_));
  failToStart(program_, code);
}

ChildProcess::~ChildProcess() {
  if (id_ == 0) return;
  kill(id_, SIGKILL);
  waitForEnd();
}

int ChildProcess::spawn(std::vector<std::string>& arguments, int input, Output output) {
  std::vector<char*> words{program_.data()};
  for (std::string& argument : arguments) words.push_back(argument.data());
  words.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output == Output::Data ? input : fileno(messages_.get()), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(messages_.get()), STDERR_FILENO);
  const int code = posix_spawnp(&id_, program_.c_str(), &actions, nullptr, words.data(), platform::environment());
  posix_spawn_file_actions_destroy(&actions);
  return code;
}

void ChildProcess::write(ByteView bytes) {
  while (!bytes.empty()) {
    const ssize_t sent = platform::sendWithoutSignal(input_, bytes.data(), bytes.size());
    if (sent >= 0) {
      bytes = bytes.subspan(sent);
    } else if (errno != EINTR) {
      finish();
      throw Error(program_ + " ended before its input did");
    }
  }
}

size_t ChildProcess::read(std::span<uint8_t> bytes) {
  size_t filled = 0;
  while (filled < bytes.size()) {
    const ssize_t count = ::read(input_, bytes.data() + filled, bytes.size() - filled);
    if (count == 0 || (count < 0 && errno != EINTR)) break;
    filled += std::max<ssize_t>(count, 0);
  }
  return filled;
}

// The status stays for waitForEnd() to collect.
bool ChildProcess::hasEnded() const {
  siginfo_t state{};
  return waitid(P_PID, id_, &state, WEXITED | WNOHANG | WNOWAIT) != 0 || state.si_pid != 0;
}

void ChildProcess::follow(const std::function<void(std::string_view)>& onLine, const std::function<void()>& onWait) {
  std::array<char, 4096> part{};
  std::string line;
  off_t offset = 0;
  for (bool isOver = id_ == 0; !isOver;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    isOver = hasEnded();
    for (ssize_t count = 0; (count = pread(fileno(messages_.get()), part.data(), part.size(), offset)) > 0;
         offset += count) {
      for (const char letter : std::string_view(part.data(), count)) {
        if (letter == '\n') {
          onLine(std::exchange(line, {}));
        } else {
          line += letter;
        }
      }
    }
    onWait();
  }
}

std::optional<int> ChildProcess::waitForEnd() {
  close(std::exchange(input_, -1));
  const pid_t id = std::exchange(id_, 0);
  int status = 0;
  while (waitpid(id, &status, 0) < 0) {
    if (errno != EINTR) return std::nullopt;
  }
  return status;
}

void ChildProcess::finish() {
  if (id_ == 0) throw Error(program_ + " has already ended");
  const std::optional<int> end = waitForEnd();
  if (!end) throw Error(fmt::format("cannot tell whether {} succeeded, since this process ignores SIGCHLD", program_));
  const int status = *end;
  if (status == 0) return;
  if (WIFSIGNALED(status)) throw Error(fmt::format("{} was ended by signal {}", program_, WTERMSIG(status)));
  const std::string cause = message();
  throw Error(
      fmt::format("{} failed: {}", program_, cause.empty() ? fmt::format("status {}", WEXITSTATUS(status)) : cause));
}

std::string ChildProcess::message() const {
  std::array<char, 400> part{};
  const int file = fileno(messages_.get());
  const off_t start = cause_ == Cause::FirstLine ? 0 : std::max<off_t>(0, lseek(file, 0, SEEK_END) - std::ssize(part));
  const ssize_t length = pread(file, part.data(), part.size(), start);
  std::string_view text = trim({part.data(), length > 0 ? static_cast<size_t>(length) : 0});
  std::string_view line = takeLine(text);
  while (cause_ == Cause::LastLine && !text.empty()) line = takeLine(text);
  return std::string(line);
}

}  // namespace terrazzo
