// Runs the stages of a frame on the CPU, for rendering and for training alike: culling (cull/), projection and tile
// binning (project/), then for each bin the depth sort (bin/) and alpha blending (blend/).
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/cpu/backward/tap_log.h"
#include "terrazzo/render/cpu/blend/draw_bin.h"
#include "terrazzo/render/cpu/cull/depth_pass.h"
#include "terrazzo/render/cpu/shared_splats.h"

namespace terrazzo::cpu {

// A pipeline keeps its working memory from frame to frame.
class Pipeline {
 public:
  explicit Pipeline(DerivedCache& cache = cpuDevice()->derived()) : draws_(cache) {}

  // Fills every layer of `frame` that is not empty. With `learned`, it keeps the sorted bins for revisitBins().
  void draw(const Pass& pass, const LearnedSplats* learned, Frame& frame);

  // Calls visit(bin, index, worker) for each bin of the last frame, with its entries sorted. That frame must have been
  // drawn with `learned`, and what its pass pointed to must not have changed.
  void revisitBins(const std::function<void(Bin&, size_t, int)>& visit);

  // Gives the learned splats of the last frame other colours, for revisitBins(). See LearnedSplats::colors.
  void setLearnedColors(std::span<const Vec3> colors);

  // Makes every later frame record the texels that it reads from SH textures, in one log per bin.
  void logTapsTo(std::vector<TapLog>& logs) { tapLogs_ = &logs; }

  // See Rasterizer::setInBatch().
  void setInBatch(bool inBatch) {
    inBatch_ = inBatch;
    shared_.forget();
  }

  const Draws& draws() const { return draws_; }
  const ProjectedSplats& projected() const { return projected_; }

 private:
  // One thread's working memory.
  struct Worker {
    Bin bin;
    Pool<Entry> kept;  // the sorted splats of its bins, kept for the backward pass
    size_t hidden = 0;
    double binsTime = 0;  // of sorting and drawing
  };

  struct BinTask {
    size_t entries;
    size_t index;
    int x;
    int y;
    Worker* keeper = nullptr;
    size_t firstKept = 0;
    size_t keptCount = 0;
  };

  void reset(const Frame& frame);
  void project();
  void orderBins();
  void rankSplats(std::span<Tie> ties) const;
  void sortAndDraw(BinTask& task, Worker& worker, bool keep, Frame& frame);

  Draws draws_;
  DepthPass depthPass_;
  ProjectedSplats projected_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<BinLists> splatLists_;  // one a worker
  std::vector<BinLists> triangleLists_;
  std::vector<BinTask> tasks_;
  SharedSplats shared_;
  bool inBatch_ = false;
  bool keptBins_ = false;  // the last frame can be revisited
  std::vector<TapLog>* tapLogs_ = nullptr;
};

}  // namespace terrazzo::cpu
