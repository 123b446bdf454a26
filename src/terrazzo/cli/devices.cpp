#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/core/simd.h"
#include "terrazzo/core/thread_limit.h"
#include "terrazzo/render/backend/device_names.h"

namespace terrazzo::cli {
namespace {

Report reportGpu(size_t index, const GpuInfo& gpu, std::vector<std::string>& lines) {
  lines.push_back(fmt::format("gpu {:<2} {}: {}, {:.1f} GB, subgroups of {}", index, gpu.name, nameOf(gpu.kind),
                              static_cast<double>(gpu.memoryBytes) / 1e9, gpu.subgroupSize));
  lines.push_back("       driver: " + gpu.driver);
  if (!gpu.problem.empty()) lines.push_back("       cannot be used: " + gpu.problem);
  return {{"index", index},
          {"name", gpu.name},
          {"kind", nameOf(gpu.kind)},
          {"memory_bytes", gpu.memoryBytes},
          {"driver", gpu.driver},
          {"subgroup_size", gpu.subgroupSize},
          {"problem", textOrNull(gpu.problem)}};
}

void runDevices(Console& console) {
  const GpuList list = listGpus();
  std::vector<std::string> lines = {fmt::format("cpu    {}, {}", currentSimdTarget(), counted(coreCount(), "core"))};
  Report gpus = Report::array();
  for (size_t index = 0; index < list.gpus.size(); ++index) gpus.push_back(reportGpu(index, list.gpus[index], lines));
  if (list.gpus.empty()) lines.push_back("gpu    none: " + list.problem);
  const std::optional<int> taken = autoGpu(list);
  lines.push_back(taken ? fmt::format("auto   takes GPU {}, or the CPU for a small job", *taken)
                        : "auto   takes the CPU");
  console.answer({{"cpu", {{"name", currentSimdTarget()}, {"cores", coreCount()}}},
                  {"gpus", gpus},
                  {"auto_gpu", taken ? Report(*taken) : Report()},
                  {"problem", textOrNull(list.problem)}},
                 lines);
}

}  // namespace

Job declareDevices(CLI::App& app) {
  app.description("List the CPU and the GPUs that can draw");
  app.footer(R"(Examples:
  terrazzo devices
  terrazzo devices --json)");
  return runDevices;
}

}  // namespace terrazzo::cli
