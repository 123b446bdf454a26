#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/cli/peak_memory.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/simd.h"
#include "terrazzo/scene/summary.h"
#include "terrazzo/scene/timing.h"

namespace terrazzo::cli {

void runBench(const BenchOptions& options, Console& console) {
  if (options.simd) blamingUsage([&] { useSimdTarget(*options.simd); });
  const SequenceOptions views = readViews(options.views, SequenceOptions::Purpose::Timing, console);
  const Scene scene = loadInputs(options.inputs, options.load, console);
  const Sequence sequence = planViews(scene, views);

  const FrameTiming timing = timeFrames(*Renderer::create(), sequence, console.progress());

  const auto& [cull, project, bin, blend, shadows] = timing.stageMedians;
  const Camera camera = sequence.camera(0);
  const SceneSummary summary = summarize(scene);
  const size_t peakBytes = peakResidentBytes();
  const std::vector<std::string> lines = {
      fmt::format("frame    {:.2f} ms, the median of {} ({:.2f} to {:.2f})", timing.median, timing.frames,
                  timing.fastest, timing.slowest),
      fmt::format("stages   scene {:.2f}, shadows {:.2f}, cull {:.2f}, project {:.2f}, bin {:.2f}, blend {:.2f} ms",
                  timing.sceneMedian, shadows, cull, project, bin, blend),
      fmt::format("scene    {}, {}, {}x{}", counted(summary.splats + summary.triangleSplats, "splat"),
                  counted(summary.triangles, "triangle"), camera.width, camera.height),
      fmt::format("machine  {}, {}", currentSimdTarget(), counted(threadCount(), "thread")),
      fmt::format("memory   {:.1f} MB at its peak", static_cast<double>(peakBytes) / 1e6)};
  console.answer({{"median_ms", timing.median},
                  {"mean_ms", timing.mean},
                  {"min_ms", timing.fastest},
                  {"max_ms", timing.slowest},
                  {"stages_ms",
                   {{"scene", timing.sceneMedian},
                    {"shadows", shadows},
                    {"cull", cull},
                    {"project", project},
                    {"bin", bin},
                    {"blend", blend}}},
                  {"frames", timing.frames},
                  {"width", camera.width},
                  {"height", camera.height},
                  {"splats", summary.splats},
                  {"triangle_splats", summary.triangleSplats},
                  {"triangles", summary.triangles},
                  {"simd", currentSimdTarget()},
                  {"threads", threadCount()},
                  {"peak_resident_bytes", peakBytes}},
                 lines);
}

}  // namespace terrazzo::cli
