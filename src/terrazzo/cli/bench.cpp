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
namespace {

nlohmann::ordered_json jsonOf(const GroupCounts& counts) {
  return {{"all", counts.all}, {"outside", counts.outside}, {"hidden", counts.hidden}};
}

}  // namespace

void runBench(const BenchOptions& options, Console& console) {
  if (options.simd) blamingUsage([&] { useSimdTarget(*options.simd); });
  const SequenceOptions views = readViews(options.views, SequenceOptions::Purpose::Timing, console);
  const Scene scene = loadInputs(options.inputs, options.load, console);
  const Sequence sequence = planViews(scene, views);

  const FrameTiming timing = timeFrames(*Renderer::create(), sequence, console.progress());

  const auto& [cull, project, bin, blend, shadows, occluders] = timing.stageMedians;
  const CullCounts& counts = timing.meanCounts;
  const Camera camera = sequence.camera(0);
  const SceneSummary summary = summarize(scene);
  const size_t peakBytes = peakResidentBytes();
  const std::vector<std::string> lines = {
      fmt::format("frame    {:.2f} ms, the median of {} ({:.2f} to {:.2f})", timing.median, timing.frames,
                  timing.fastest, timing.slowest),
      fmt::format("stages   scene {:.2f}, shadows {:.2f}, occluders {:.2f}, cull {:.2f}, project {:.2f}, bin {:.2f}, "
                  "blend {:.2f} ms",
                  timing.sceneMedian, shadows, occluders, cull, project, bin, blend),
      fmt::format("culled   of {} groups of 16, {} outside the view and {} hidden; then {} hidden one by one",
                  counts.groups.all, counts.groups.outside, counts.groups.hidden, counts.hiddenPrimitives),
      fmt::format("hiding   of {} clusters of 16 triangles, {} outside the view or too small, and {} hidden",
                  counts.clusters.all, counts.clusters.outside, counts.clusters.hidden),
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
                    {"occluders", occluders},
                    {"cull", cull},
                    {"project", project},
                    {"bin", bin},
                    {"blend", blend}}},
                  {"culling",
                   {{"groups", jsonOf(counts.groups)},
                    {"clusters", jsonOf(counts.clusters)},
                    {"hidden_primitives", counts.hiddenPrimitives}}},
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
