// benchmark_gpu_peak GPU: prints what that device can do at most, as JSON. These are the multiply-adds of floats and
// the bytes read from its memory in a second, and the milliseconds of an empty dispatch with its barrier.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "on_gpu/layout.h"
#include "terrazzo/core/median.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/render/gpu/gpu_device.h"
#include "terrazzo/render/gpu/recorder.h"

namespace {

using namespace terrazzo;
using namespace terrazzo::gpu;

constexpr Kernel kPeak{.name = "peak", .features = kAllPeakTasks, .codeOf = benchmarkSpirvOf};

constexpr size_t kBytes = size_t{512} << 20;  // far more than any cache holds
constexpr size_t kArithmeticThreads = size_t{1} << 20;

class Probe {
 public:
  explicit Probe(Gpu& gpu)
      : gpu_(gpu), memory_(gpu.memory().onDevice(kBytes, "the test of bandwidth")), commands_(gpu.createCommands()) {}

  // Returns the milliseconds of the whole submission. Only idle dispatches wait for each other.
  double run(uint task, size_t threads, size_t repeats) {
    const PeakCall call{memory_.address, 0.5F, 1, static_cast<uint>(threads)};
    commands_->begin();
    for (size_t i = 0; i < repeats; ++i) {
      commands_->dispatch(kPeak, task, std::as_bytes(std::span(&call, 1)),
                          workgroupsFor(threads, gpu_.pipelines().usualThreads()));
      if (task == kPeakIdles) commands_->barrier(Barrier::Shaders);
    }
    Stopwatch stopwatch;
    commands_->submit();
    commands_->wait();
    return stopwatch.lap();
  }

  // Returns the milliseconds of one dispatch. A submission grows until its own cost no longer counts, which also gives
  // the device's clocks time to rise.
  double time(uint task, size_t threads) {
    constexpr double kLeastMilliseconds = 20;
    run(task, threads, 1);
    size_t repeats = 1;
    while (run(task, threads, repeats) < kLeastMilliseconds) repeats *= 2;
    std::vector<double> times(5);
    for (double& each : times) each = run(task, threads, repeats);
    return median(times) / static_cast<double>(repeats);
  }

 private:
  Gpu& gpu_;
  Memory memory_;
  std::unique_ptr<Commands> commands_;
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw Error("usage: benchmark_gpu_peak GPU");
  const std::shared_ptr<Device> device = openDevice({Backend::Gpu, std::stoi(argv[1])});
  Probe probe(gpuOf(*device));
  constexpr size_t kReaders = kBytes / (kPeakLoads * sizeof(vec4));
  constexpr size_t kMultiplyAdds = kArithmeticThreads * kPeakChains * kPeakTurns;
  probe.run(kPeakWritesNoise, kReaders, 1);
  const nlohmann::json report{{"device", device->report().name},
                              {"multiply_adds", 1000 * kMultiplyAdds / probe.time(kPeakComputes, kArithmeticThreads)},
                              {"bytes", 1000 * kBytes / probe.time(kPeakReads, kReaders)},
                              {"dispatch_ms", probe.time(kPeakIdles, 1)}};
  fmt::print("{}\n", report.dump());
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
