#include "terrazzo/cli/console.h"

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <nlohmann/json.hpp>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/warnings.h"

namespace terrazzo::cli {
namespace {

constexpr double kTerminalInterval = 0.25;  // seconds between two reports of progress
constexpr double kLogInterval = 5;

// A name may hold any character, and must neither break its line nor send control codes to the terminal.
std::string printable(std::string_view text) {
  std::string result;
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    result += code < 0x20 || code == 0x7F ? fmt::format("\\x{:02x}", code) : std::string(1, letter);
  }
  return result;
}

std::string describe(const ProgressState& state) {
  // Before the first step there is no pace to estimate from, so the line shows the time spent.
  const bool hasEstimate = state.done > 0 || state.expectedSeconds;
  const long seconds = std::lround(hasEstimate ? std::ceil(state.secondsLeft()) : std::floor(state.seconds));
  return fmt::format("{} {} of {}, {}{}{}:{:02} {}", state.task, state.done, state.total, state.detail,
                     state.detail.empty() ? "" : ", ", seconds / 60, seconds % 60, hasEstimate ? "left" : "elapsed");
}

std::string bar(const ProgressState& state) {
  const size_t width = state.detail.empty() ? 24 : 8;  // a line that wraps cannot be redrawn
  return fmt::format("[{:<{}}] ", std::string(width * state.done / state.total, '#'), width);
}

void printResult(const std::string& line) {
  if (std::puts(line.c_str()) < 0 || std::fflush(stdout) != 0) throw Error("cannot write to standard output");
}

}  // namespace

ProgressListener Console::progress() {
  if (options_.quiet) return {};
  return [this](const ProgressState& state) { show(state); };
}

void Console::show(const ProgressState& state) {
  if (state.done == state.total) {
    lastShownAt_ = 0;
    return eraseProgress();
  }
  const bool terminal = isatty(STDERR_FILENO) != 0;
  if (state.seconds - lastShownAt_ < (terminal ? kTerminalInterval : kLogInterval)) return;
  lastShownAt_ = state.seconds;
  eraseProgress();
  std::fputs((terminal ? bar(state) + describe(state) : describe(state) + "\n").c_str(), stderr);
  progressOnScreen_ = terminal;
}

void Console::eraseProgress() {
  if (std::exchange(progressOnScreen_, false)) std::fputs("\r\033[K", stderr);
}

void Console::printNotice(std::string_view line) {
  eraseProgress();
  std::fputs(fmt::format("terrazzo: {}\n", printable(line)).c_str(), stderr);
}

void Console::warn(std::span<const std::string> warnings) {
  for (const std::string& warning : warnings) {
    warnings_.push_back(warning);
    if (!options_.quiet) printNotice("warning: " + warning);
  }
}

void Console::warn(const std::filesystem::path& file, const std::vector<std::string>& warnings) {
  std::vector<std::string> lines;
  addWarnings(file, warnings, lines);
  warn(lines);
}

void Console::fail(std::string_view cause) { printNotice(cause); }

void Console::answer(Report report, std::span<const std::string> lines) {
  if (options_.json) {
    report["warnings"] = warnings_;
    // A path need not be UTF-8.
    return printResult(report.dump(-1, ' ', false, Report::error_handler_t::replace));
  }
  for (const std::string& line : lines) printResult(printable(line));
}

void Console::confirm(Report report, const std::string& line) {
  if (options_.json || !options_.quiet) answer(std::move(report), {&line, 1});
}

Report fileList(std::span<const std::filesystem::path> files) {
  return std::vector<std::string>(files.begin(), files.end());
}

Report textOrNull(const std::string& text) { return text.empty() ? Report() : Report(text); }

std::string counted(size_t count, std::string_view noun) {
  std::string digits = std::to_string(count);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return fmt::format("{} {}{}", digits, noun, count == 1 ? "" : "s");
}

}  // namespace terrazzo::cli
