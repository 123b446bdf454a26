#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/inputs.h"

namespace terrazzo::cli {

void runConvert(const ConvertOptions& options, Console& console) {
  checkConversion(options.output, options.conversion);
  Conversion conversion = options.conversion;
  conversion.saving.progress = console.progress();
  const auto load = [&](std::span<const std::filesystem::path> inputs) {
    return loadInputs(inputs, options.load, console);
  };
  const auto [saved, dropped] = convert(options.inputs, load, options.output, conversion);
  console.warn(options.output, saved.warnings);

  Report files = Report::array();
  for (const std::filesystem::path& file : saved.files) files.push_back(file.string());
  std::string line = "Wrote " + options.output.string();
  if (files.size() > 1) line += fmt::format(" and {} beside it", counted(files.size() - 1, "file"));
  for (const auto& [reason, count] : dropped) line += fmt::format("; dropped {} {}", count, reason);
  console.confirm({{"files", files}, {"dropped", dropped}, {"clipped", saved.clipped}}, line);
}

}  // namespace terrazzo::cli
