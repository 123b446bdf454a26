#include "terrazzo/render/cpu/pipeline.h"

#include <algorithm>
#include <cassert>
#include <set>

#include "terrazzo/core/parallel.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/model/sh_texture/sh_texture.h"
#include "terrazzo/render/cpu/project/decoded_anchors.h"
#include "terrazzo/render/cpu/project/project.h"
#include "terrazzo/render/cpu/simd/no_denormals.h"

namespace terrazzo::cpu {
namespace {

constexpr size_t kGroupsPerTask = 256;
// More records than this would leave the last-level cache before they are read.
constexpr size_t kMostCachedBytes = size_t{8} << 20;
constexpr size_t kSplatsPerTriangle = 8;  // a triangle costs roughly as much to draw as this many splats

}  // namespace

void Pipeline::draw(const Pass& pass, const LearnedSplats* learned, Frame& frame) {
  keptBins_ = learned != nullptr;
  Stopwatch stopwatch;
  draws_.place(pass, learned);
  frame.times.cull = stopwatch.lap();
  for (const auto& [anchors, occluder] : draws_.needingOwnPyramid) {
    depthPass_.draw(draws_, occluder);
    std::swap(draws_.pyramid, anchors->ownPyramid);
  }
  frame.counts.clusters = depthPass_.draw(draws_);
  frame.times.occluders = stopwatch.lap();
  frame.counts.groups = draws_.cull();
  frame.counts.decodedAnchors = draws_.decodedAnchors();
  frame.times.cull += stopwatch.lap();

  reset(frame);
  if (inBatch_ && pass.occluders.empty() && !draws_.pyramid.hidesAny() && !pass.onlyHidden) {
    shared_.compare(pass, projected_,
                    static_cast<size_t>(binsAcross(pass.camera.width)) * binsDown(pass.camera.height));
  } else {
    shared_.forget();
  }
  project();
  setLearnedColors(learned != nullptr ? learned->colors : std::span<const Vec3>());
  frame.counts.hiddenPrimitives = 0;
  for (const auto& worker : workers_) frame.counts.hiddenPrimitives += worker->hidden;
  frame.times.project = stopwatch.lap();

  orderBins();
  if (tapLogs_ != nullptr) tapLogs_->resize(tasks_.size());
  std::set<const Pager*> pagers;  // of the SH textures, which may be paged
  for (const Instance& instance : pass.instances) {
    if (const Mesh* mesh = asShMesh(*instance.model)) pagers.insert(&mesh->shTexture->halves.pager);
  }
  parallelTasks(tasks_.size(), [&](size_t task, int worker) {
    for (const Pager* pager : pagers) pager->keepToCap();
    sortAndDraw(tasks_[task], *workers_[worker], learned != nullptr, frame);
  });

  // Each bin is sorted while it is drawn, so the two stages share one span of time.
  double sorting = 0;
  double both = std::numeric_limits<double>::min();
  frame.counts.blendedPairs = 0;
  for (const auto& worker : workers_) {
    frame.counts.blendedPairs += worker->bin.blendedPairs;
    sorting += worker->bin.splats.sortingTime;
    both += worker->binsTime;
  }
  const double span = stopwatch.lap();
  frame.times.bin = span * sorting / both;
  frame.times.blend = span - frame.times.bin;
}

void Pipeline::revisitBins(const std::function<void(Bin&, size_t, int)>& visit) {
  assert(keptBins_ && "call draw() with learned splats before revisitBins()");
  parallelTasks(tasks_.size(), [&](size_t index, int worker) {
    const BinTask& task = tasks_[index];
    const NoDenormals noDenormals;
    Bin& bin = workers_[worker]->bin;
    enterBin(triangleLists_, task.x, task.y, bin);
    bin.splats.assign({task.keptCount > 0 ? &task.keeper->kept[task.firstKept] : nullptr, task.keptCount});
    visit(bin, task.index, worker);
  });
}

void Pipeline::setLearnedColors(std::span<const Vec3> colors) {
  projected_.withFloatColors = !colors.empty();
  if (colors.empty()) return;
  const DrawsOfKind<SplatDraw>& splats = draws_.splats;
  projected_.floatColors.makeRoom(splats.visible.size() * kLanes);
  parallelRanges(splats.visible.size(), kGroupsPerTask, [&](size_t begin, size_t end) {
    for (size_t place = begin; place < end; ++place) {
      std::array<float, 4>* slot = &projected_.floatColors[place * kLanes];
      std::fill_n(slot, kLanes, std::array<float, 4>{});
      if (splats.visible[place].draw + 1 != splats.draws.size()) continue;
      for (const uint32_t splat : splats.draws.back().packed->membersOf(splats.visible[place].group))
        *slot++ = {colors[splat].x, colors[splat].y, colors[splat].z, 1};
    }
  });
}

void Pipeline::reset(const Frame& frame) {
  const size_t slots = draws_.splats.visible.size() * kLanes;
  projected_.withSurfaces = !frame.depth.empty() || !frame.normal.empty() || !frame.id.empty() ||
                            !frame.spread.empty() || !frame.medianDepth.empty();
  projected_.records.makeRoom(slots);
  projected_.bypassesCache = slots * sizeof(ProjectedSplat) > kMostCachedBytes;
  if (draws_.withTriangleSplats) projected_.windows.makeRoom(slots);
  if (projected_.withSurfaces) projected_.surfaces.makeRoom(slots);
  const View& view = draws_.view;
  projected_.withPlanes = !keptBins_ && (projected_.withSurfaces || !draws_.meshes.visible.empty() ||
                                         view.depthBuffer != nullptr || view.lights->withShadows);
  if (projected_.withPlanes) {
    projected_.planes.makeRoom(slots);
    projected_.ranges.makeRoom(slots + 1);
    if (view.curved) draws_.prepareLens(true);
  }

  for (std::vector<BinLists>* kind : {&splatLists_, &triangleLists_}) {
    kind->resize(threadCount());
    for (BinLists& lists : *kind) lists.reset(binsAcross(draws_.view.width), binsDown(draws_.view.height));
  }
  workers_.resize(threadCount());
  for (auto& worker : workers_) {
    if (!worker) worker = std::make_unique<Worker>();
    worker->bin.draws = &draws_;
    worker->bin.projected = &projected_;
    worker->bin.withNormals = !frame.normal.empty() || !frame.spread.empty();
    worker->bin.canvas.withSurfaces = projected_.withSurfaces;
    worker->bin.canvas.withIds = !frame.id.empty() || !frame.medianDepth.empty();
    worker->kept.clear();
    worker->hidden = worker->bin.blendedPairs = 0;
    worker->bin.splats.sortingTime = worker->binsTime = 0;
    worker->bin.splats.rankTies = [this](std::span<Tie> ties) { rankSplats(ties); };
  }
}

// Tasks run over the groups of splats and then of triangles, as if they were one list.
void Pipeline::project() {
  const size_t splatGroups = shared_.areReady() ? 0 : draws_.splats.visible.size();
  const size_t groups = splatGroups + draws_.meshes.visible.size();
  parallelTasks((groups + kGroupsPerTask - 1) / kGroupsPerTask, [&](size_t task, int worker) {
    const NoDenormals noDenormals;
    const size_t begin = task * kGroupsPerTask;
    const size_t end = std::min(groups, begin + kGroupsPerTask);
    size_t& hidden = workers_[worker]->hidden;
    hidden += projectSplats(draws_, begin, std::min(end, splatGroups), projected_, splatLists_[worker]);
    if (end <= splatGroups) return;
    hidden += binTriangles(draws_, std::max(begin, splatGroups) - splatGroups, end - splatGroups, false,
                           triangleLists_[worker]);
  });
}

// Orders the bins fullest first, so that the threads finish together.
void Pipeline::orderBins() {
  tasks_.clear();
  for (int y = 0; y < binsDown(draws_.view.height); ++y) {
    for (int x = 0; x < binsAcross(draws_.view.width); ++x) {
      BinTask& task = tasks_.emplace_back(BinTask{0, tasks_.size(), x, y});
      for (const BinLists& lists : splatLists_) task.entries += lists.listOf(x, y).size();
      for (const BinLists& lists : triangleLists_) task.entries += kSplatsPerTriangle * lists.listOf(x, y).size();
    }
  }
  std::ranges::sort(tasks_, std::greater<>(), &BinTask::entries);
}

// Breaks ties in depth by the order of the instances, and then by the order in the file.
void Pipeline::rankSplats(std::span<Tie> ties) const {
  const DrawsOfKind<SplatDraw>& splats = draws_.splats;
  for (Tie& tie : ties) {
    const int32_t slot = tie.entry.slot;
    tie.rank = int64_t{splats.visible[slot / kLanes].draw} << 32 |
               splats.drawOf(slot).packed->fileIndices[splats.packedIndexOf(slot)];
  }
}

void Pipeline::sortAndDraw(BinTask& task, Worker& worker, bool keep, Frame& frame) {
  const NoDenormals noDenormals;
  Stopwatch stopwatch;
  Bin& bin = worker.bin;
  enterBin(triangleLists_, task.x, task.y, bin);
  if (shared_.areReady()) {
    shared_.take(task.index, bin.splats);
  } else {
    gatherEntries(splatLists_, task.x, task.y, bin.splats);
  }
  const double gathering = stopwatch.lap();
  bin.splats.sortingTime += gathering;
  shared_.offer(task.index, bin.splats);
  if (keep && !bin.splats.empty()) {
    sortEntries(bin.splats);
    task.keeper = &worker;
    task.firstKept = worker.kept.size();
    task.keptCount = bin.splats.count;
    std::ranges::copy(bin.splats, &worker.kept.add(bin.splats.count));
  }
  bin.tapLog = tapLogs_ != nullptr ? &(*tapLogs_)[task.index] : nullptr;
  if (bin.tapLog != nullptr) bin.tapLog->clear();
  drawBin(bin, frame);
  worker.binsTime += gathering + stopwatch.lap();
}

}  // namespace terrazzo::cpu
