#include "work.h"

#include <bit>

#include "layout.h"
#include "terrazzo/render/gpu/gpu_device.h"
#include "terrazzo/render/gpu/overflow.h"
#include "terrazzo/render/gpu/stages.h"

namespace {

using namespace terrazzo;
using namespace terrazzo::gpu;

constexpr Kernel kCountWalk{"count_walk", kWalksBackward, Kernel::Threads::OneSubgroup, benchmarkSpirvOf};

using Counts = std::map<std::string, size_t>;  // by JSON pointer

struct CountedWalk {
  Memory counts;  // on the host
  size_t pixelsPerBlock;

  const WalkCounts& read() const { return counts.values<const WalkCounts>().front(); }
};

CountedWalk recordWalk(Recorder& recorder, Commands& commands, Gpu& gpu, Address entries, uint features) {
  const Memory zeros = gpu.memory().onDevice(sizeof(WalkCounts) + recorder.data.splatCapacity * sizeof(uint), "counts");
  recorder.fill(zeros, 0);
  recorder.barrier(Barrier::All);
  const WalkCall call{entries, zeros.address, zeros.address + sizeof(WalkCounts)};
  const uint rows = features == kWalksBackward ? backwardRows(recorder) : blendRows(recorder);
  commands.dispatch(kCountWalk, features, std::as_bytes(std::span(&call, 1)), recorder.blocksOfPixels(rows));
  return {recorder.toHostAtFinish(zeros.part(0, sizeof(WalkCounts))), size_t{kBlockWidth} * rows};
}

size_t lengthOf(List list, const RecordedPass& pass) {
  return pass.countOf(std::ranges::find(pass.uses, list, &RecordedPass::Use::list) - pass.uses.begin());
}

size_t passesOver(size_t largestKey) { return std::max(1U, blocksOf(std::bit_width(largestKey), kDigitBits)); }

size_t depthPasses(DepthSort sort, size_t splats) {
  if (sort == DepthSort::Coarse) return kCoarseKeyBits / kDigitBits;
  return passesOver(kNone) + (sort == DepthSort::Ranked ? passesOver(splats) : 0);
}

Counts countFrame(const PassPlan& plan, Gpu& gpu, Workspace& workspace) {
  const std::unique_ptr<Commands> commands = gpu.createCommands();
  for (;;) {
    commands->begin(1);
    Recorder recorder(plan, gpu, workspace, *commands);
    const Address entries = recordStages(recorder);
    const CountedWalk forward = recordWalk(recorder, *commands, gpu, entries, 0);
    const CountedWalk backward = recordWalk(recorder, *commands, gpu, entries, kWalksBackward);
    const RecordedPass pass = recorder.finish(false);
    commands->submit();
    commands->wait();
    if (!adaptTo({&pass, 1}, gpu, workspace)) continue;
    const uvec2 tiles = blocksOf(plan.data.size, kBinSide);
    return {{"/splats", plan.splatCount},
            {"/pixels", recorder.pixels()},
            {"/groups", plan.splats.groups},
            {"/kept_groups", plan.splats.groups - pass.status().culledGroups.x},
            {"/visible", lengthOf(List::Splats, pass)},
            {"/blended", forward.read().blended},
            {"/candidates", lengthOf(List::Entries, pass)},
            {"/entries", lengthOf(List::KeptEntries, pass)},
            {"/depth_passes", depthPasses(pass.sort, plan.splatCount)},
            {"/tile_passes", passesOver(tiles.x * tiles.y - 1)},
            {"/forward/tests", forward.read().tests},
            {"/forward/fragments", forward.read().pairs * forward.pixelsPerBlock},
            {"/backward/tests", backward.read().tests},
            {"/backward/fragments", backward.read().pairs * backward.pixelsPerBlock}};
  }
}

}  // namespace

nlohmann::json countWork(const SharedModel& gaussians, std::span<const Camera> cameras, const DeviceChoice& choice) {
  const std::shared_ptr<Device> device = openDevice(choice);
  Gpu& gpu = gpuOf(*device);
  const std::vector<Instance> instances{{gaussians}};
  Workspace workspace;
  Counts sums;
  for (const Camera& camera : cameras) {
    const PassPlan plan = planPass(Pass{instances, camera}, {}, gpu, device->derived());
    for (const auto& [name, count] : countFrame(plan, gpu, workspace)) sums[name] += count;
  }
  nlohmann::json means{{"sh_coefficients", std::get<Gaussians>(*gaussians).shCount()}};
  for (const auto& [name, sum] : sums)
    means[nlohmann::json::json_pointer(name)] = static_cast<double>(sum) / static_cast<double>(cameras.size());
  return means;
}
