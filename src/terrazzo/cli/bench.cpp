#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/cli/views.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/platform/platform.h"
#include "terrazzo/core/simd.h"
#include "terrazzo/render/backend/device_names.h"
#include "terrazzo/scene/output/timing.h"
#include "terrazzo/scene/stream/streamer.h"
#include "terrazzo/scene/summary.h"

namespace terrazzo::cli {
namespace {

struct BenchOptions {
  Inputs inputs;
  LoadOptions load;
  ViewOptions views;
  std::optional<Streaming> streaming;
  bool once = false;
  bool noReadback = false;
  std::optional<std::string> simd;
  DeviceOptions device;
};

void addOptions(CLI::App& app, BenchOptions& options) {
  app.description("Time whole frames, with no file output");
  addInputs(app, options.inputs);
  addViewOptions(app, options.views);
  addStreamingOptions(app, options.streaming);
  app.add_flag_callback(
         "--no-wait", [&] { turnedOn(options.streaming).waits = false; },
         "Load levels of detail in the background, and draw those already loaded")
      ->group(kStreamingGroup);
  app.add_flag("--once", options.once, "Time one pass with no warm-up, so that loading on demand counts");
  app.add_flag("--no-readback", options.noReadback, "Do not copy the pixels from the GPU to the host");
  addValue(app, "--simd", "NAME", options.simd, std::identity(),
           "The CPU's instruction set: AVX3, AVX2, SSE4... Default: the best");
  app.footer(R"(Examples:
  terrazzo bench scan.sog
  terrazzo bench scene.json --cameras transforms.json --threads 1 --json)");
}

nlohmann::ordered_json jsonOf(const GroupCounts& counts) {
  return {{"all", counts.all}, {"outside", counts.outside}, {"hidden", counts.hidden}};
}

Report reportStreaming(const Streamer& streamer, std::vector<std::string>& lines) {
  const Streamer::Counts counts = streamer.counts();
  const size_t mean = counts.splats / std::max<size_t>(counts.frames, 1);
  lines.push_back(fmt::format("levels   {} a frame; {} read, {:.0f} MB cached, {} late", counted(mean, "splat"),
                              counted(counts.filesRead, "file"), static_cast<double>(counts.mostBytes) / 1e6,
                              counted(counts.lateFrames, "frame")));
  return {{"mean_splats", mean},
          {"max_splats", counts.mostSplats},
          {"files_read", counts.filesRead},
          {"max_cache_bytes", counts.mostBytes},
          {"late_frames", counts.lateFrames}};
}

std::string deviceLine(const DeviceReport& device) {
  std::string line = fmt::format("device   {}: {}", nameOf(device.backend), device.name);
  if (device.backend != Backend::Gpu) return line;
  return fmt::format("{}, {}; {:.1f} MB at its peak", line, device.driver, static_cast<double>(device.peakBytes) / 1e6);
}

void runBench(const BenchOptions& options, Console& console) {
  DeviceChoice choice = readDevice(options.device, console);
  if (options.simd) {
    if (choice.gpu || (choice.backend != Backend::Auto && choice.backend != Backend::Cpu))
      throw UsageError("--simd times the back end cpu, so it excludes --gpu and any other --backend");
    blamingUsage([&] { useSimdTarget(*options.simd); });
    choice.backend = Backend::Cpu;
  }
  const SequenceOptions views =
      readViews(options.views, SequenceOptions::Purpose::Timing, options.load.context, console);
  const Scene scene = loadInputsToDraw(options.inputs, options.load, options.streaming, console);
  const Sequence sequence = planViews(scene, views);

  const std::unique_ptr<Renderer> renderer = Renderer::createOn(choice);
  const FrameTiming timing = timeFrames(*renderer, sequence, console.progress(),
                                        options.once ? Passes::Once : Passes::Warm, {.color = !options.noReadback});
  const DeviceReport device = renderer->device();

  const auto& [cull, project, bin, blend, shadows, occluders] = timing.stageMedians;
  const CullCounts& counts = timing.meanCounts;
  const Camera camera = sequence.camera(0);
  const SceneSummary summary = summarize(scene);
  const size_t peakBytes = platform::peakResidentBytes();
  std::vector<std::string> lines = {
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
      deviceLine(device),
      fmt::format("machine  {}, {}", currentSimdTarget(), counted(threadCount(), "thread")),
      fmt::format("memory   {:.1f} MB at its peak", static_cast<double>(peakBytes) / 1e6)};
  if (summary.anchors > 0)
    lines.push_back(fmt::format("anchors  {} of {} decoded", counts.decodedAnchors, summary.anchors));
  const Report streaming = scene.streamer ? reportStreaming(*scene.streamer, lines) : Report();
  const Report report = {{"median_ms", timing.median},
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
                           {"hidden_primitives", counts.hiddenPrimitives},
                           {"decoded_anchors", counts.decodedAnchors},
                           {"blended_pairs", counts.blendedPairs}}},
                         {"frames", timing.frames},
                         {"width", camera.width},
                         {"height", camera.height},
                         {"splats", summary.splats},
                         {"triangle_splats", summary.triangleSplats},
                         {"triangles", summary.triangles},
                         {"streaming", streaming},
                         {"simd", currentSimdTarget()},
                         {"threads", threadCount()},
                         {"peak_resident_bytes", peakBytes},
                         {"device_peak_bytes", device.peakBytes}};
  console.answer(withDevice(report, device), lines);
}

}  // namespace

Job declareBench(CLI::App& app) { return declare(app, addOptions, runBench); }

}  // namespace terrazzo::cli
