#include <fmt/core.h>

#include "terrazzo/cli/commands.h"

namespace terrazzo::cli {

void runDeform(const DeformOptions& options, Console& console) {
  DeformJob job = options.job;
  job.loading = options.load;
  job.progress = console.progress();
  blamingUsage([&] { job.validate(); });
  const DeformResult result = deformFiles(job);
  console.warn(result.warnings);
  Report files = Report::array();
  for (const std::filesystem::path& file : result.files) files.push_back(file.string());
  std::string line = "Wrote " + result.files.front().string();
  if (files.size() > 1) line += fmt::format(" and {}", counted(files.size() - 1, "more file"));
  console.confirm({{"files", files},
                   {"count", result.elements},
                   {"proxy_faces", result.proxyFaces},
                   {"binding_seconds", result.bindingSeconds}},
                  line);
}

}  // namespace terrazzo::cli
