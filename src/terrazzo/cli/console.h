// All that a command prints. Results go to standard output, and the rest to standard error.
#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "terrazzo/core/progress.h"

namespace terrazzo::cli {

using Report = nlohmann::ordered_json;

class Console {
 public:
  struct Options {
    bool quiet = false;
    bool json = false;
  };

  explicit Console(Options options) : options_(options) {}

  // The listener prints nothing at the start of a task. It then shows one line that redraws itself on a terminal, or a
  // line now and then in a log.
  ProgressListener progress();

  void warn(std::span<const std::string> warnings);
  void warn(const std::filesystem::path& file, const std::vector<std::string>& warnings);
  void fail(std::string_view cause);

  // Prints even with --quiet.
  void printNotice(std::string_view line);

  // A command ends with one of these. With --json both print `report`, with the warnings added, in place of the text.
  // An answer is what the user asked to know; a confirmation only says what was done, and --quiet leaves it out.
  void answer(Report report, std::span<const std::string> lines);
  void confirm(Report report, const std::string& line);

 private:
  void show(const ProgressState& state);
  void eraseProgress();

  Options options_;
  std::vector<std::string> warnings_;
  double lastShownAt_ = 0;  // seconds into the task
  bool progressOnScreen_ = false;
};

Report fileList(std::span<const std::filesystem::path> files);

// Returns null for an empty string.
Report textOrNull(const std::string& text);

// Returns "1 frame" or "1,200 frames".
std::string counted(size_t count, std::string_view noun);

}  // namespace terrazzo::cli
