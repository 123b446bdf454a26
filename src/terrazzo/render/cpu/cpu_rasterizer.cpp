#include "terrazzo/render/cpu/cpu_rasterizer.h"

#include <algorithm>

#include "terrazzo/core/parallel.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/render/cpu/draw_bin.h"
#include "terrazzo/render/cpu/entry_sort.h"
#include "terrazzo/render/cpu/no_denormals.h"
#include "terrazzo/render/cpu/project.h"

namespace terrazzo {
namespace cpu {
namespace {

constexpr size_t kGroupsATask = 256;
constexpr size_t kSplatsATriangle = 8;  // in time to draw, roughly

// What one thread keeps from frame to frame.
struct Worker {
  Bin bin;
  double sortingTime = 0;
  double drawingTime = 0;
};

class CpuRasterizer final : public Rasterizer {
  struct BinTask {
    size_t entries;
    int x;
    int y;
  };

  void draw(const Pass& pass, Frame& frame) override {
    Stopwatch stopwatch;
    draws_.prepare(pass);
    frame.times.cull = stopwatch.lap();
    reset(frame);
    project();
    frame.times.project = stopwatch.lap();

    orderBins();
    parallelTasks(tasks_.size(), [&](size_t task, int worker) { sortAndDraw(tasks_[task], *workers_[worker], frame); });
    // Each bin is sorted just before it is drawn, so the two stages share one span of time.
    double sorting = 0;
    double both = std::numeric_limits<double>::min();
    for (const auto& worker : workers_) {
      sorting += worker->sortingTime;
      both += worker->sortingTime + worker->drawingTime;
    }
    const double span = stopwatch.lap();
    frame.times.bin = span * sorting / both;
    frame.times.blend = span - frame.times.bin;
  }

  void reset(const Frame& frame) {
    binsAcross_ = (draws_.view.width + kBinWidth - 1) / kBinWidth;
    binsDown_ = (draws_.view.height + kBinHeight - 1) / kBinHeight;
    const size_t slots = draws_.gaussians.visible.size() * kLanes;
    projected_.withSurfaces = !frame.depth.empty() || !frame.normal.empty() || !frame.id.empty();
    projected_.records.makeRoom(slots);
    if (projected_.withSurfaces) projected_.surfaces.makeRoom(slots);
    for (std::vector<BinLists>* kind : {&splatLists_, &triangleLists_}) {
      kind->resize(threadCount());
      for (BinLists& lists : *kind) lists.reset(binsAcross_, binsDown_);
    }
    workers_.resize(threadCount());
    for (auto& worker : workers_) {
      if (!worker) worker = std::make_unique<Worker>();
      worker->bin.draws = &draws_;
      worker->bin.projected = &projected_;
      worker->bin.withNormals = !frame.normal.empty();
      worker->bin.canvas.withSurfaces = projected_.withSurfaces;
      worker->sortingTime = worker->drawingTime = 0;
    }
  }

  // Tasks run over the groups of Gaussians and then of triangles, as if they were one list.
  void project() {
    const size_t splatGroups = draws_.gaussians.visible.size();
    const size_t groups = splatGroups + draws_.meshes.visible.size();
    parallelTasks((groups + kGroupsATask - 1) / kGroupsATask, [&](size_t task, int worker) {
      const NoDenormals noDenormals;
      const size_t begin = task * kGroupsATask;
      const size_t end = std::min(groups, begin + kGroupsATask);
      projectGaussians(draws_, begin, std::min(end, splatGroups), projected_, splatLists_[worker]);
      if (end <= splatGroups) return;
      const auto binTriangles = draws_.view.curved ? binTrianglesByCones : projectTriangles;
      binTriangles(draws_, std::max(begin, splatGroups) - splatGroups, end - splatGroups, triangleLists_[worker]);
    });
  }

  // The fullest first, so that the threads end together.
  void orderBins() {
    tasks_.clear();
    for (int y = 0; y < binsDown_; ++y) {
      for (int x = 0; x < binsAcross_; ++x) {
        BinTask& task = tasks_.emplace_back(BinTask{0, x, y});
        for (const BinLists& lists : splatLists_) task.entries += lists.size(x, y);
        for (const BinLists& lists : triangleLists_) task.entries += kSplatsATriangle * lists.size(x, y);
      }
    }
    std::ranges::sort(tasks_, std::greater<>(), &BinTask::entries);
  }

  // Splats at one depth keep the order of their objects, and then of their file.
  void rankSplats(std::span<Tie> ties) const {
    const DrawsOfKind<GaussianDraw>& gaussians = draws_.gaussians;
    for (Tie& tie : ties) {
      const int32_t slot = tie.entry.slot;
      tie.rank = int64_t{gaussians.visible[slot / kLanes].draw} << 32 |
                 gaussians.drawOf(slot).packed->fileIndices[gaussians.packedIndexOf(slot)];
    }
  }

  void sortAndDraw(const BinTask& task, Worker& worker, Frame& frame) {
    const NoDenormals noDenormals;
    Stopwatch stopwatch;
    Bin& bin = worker.bin;
    sortEntries(
        splatLists_, task.x, task.y, [this](std::span<Tie> ties) { rankSplats(ties); }, bin.splats);
    sortEntries(triangleLists_, task.x, task.y, nullptr, bin.triangles);  // their keys never tie
    worker.sortingTime += stopwatch.lap();

    bin.canvas.pixels = {task.x * kBinWidth, task.y * kBinHeight,
                         std::min((task.x + 1) * kBinWidth, draws_.view.width) - 1,
                         std::min((task.y + 1) * kBinHeight, draws_.view.height) - 1};
    drawBin(bin, frame);
    worker.drawingTime += stopwatch.lap();
  }

  Draws draws_;
  ProjectedSplats projected_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<BinLists> splatLists_;  // one a worker
  std::vector<BinLists> triangleLists_;
  std::vector<BinTask> tasks_;
  int binsAcross_ = 0;
  int binsDown_ = 0;
};

}  // namespace
}  // namespace cpu

std::unique_ptr<Rasterizer> createCpuRasterizer() { return std::make_unique<cpu::CpuRasterizer>(); }

}  // namespace terrazzo
