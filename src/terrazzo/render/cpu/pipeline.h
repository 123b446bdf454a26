// The stages of a frame, for drawing and for training alike.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/cpu/backward/tap_log.h"
#include "terrazzo/render/cpu/blend/draw_bin.h"
#include "terrazzo/render/cpu/cull/depth_pass.h"

namespace terrazzo::cpu {

// Keeps its memory from frame to frame.
class Pipeline {
 public:
  explicit Pipeline(DerivedCache& cache = cpuDevice()->derived()) : draws_(cache) {}

  // Fills every layer of `frame` that is not empty. With `learned`, the bins can be visited again afterwards.
  void draw(const Pass& pass, const LearnedSplats* learned, Frame& frame);

  // Calls visit(bin, index, worker) for each bin of the last frame, with its entries in order.
  // What `pass` pointed to must not have changed.
  void revisitBins(const std::function<void(Bin&, size_t, int)>& visit);

  // From now on, each frame fills one log a bin with what its SH textures were asked.
  void logTapsTo(std::vector<TapLog>& logs) { tapLogs_ = &logs; }

  const Draws& draws() const { return draws_; }
  size_t binCount() const { return tasks_.size(); }

 private:
  // What one thread keeps.
  struct Worker {
    Bin bin;
    Pool<Entry> kept;  // the sorted splats of its bins, if they are to be visited again
    size_t hidden = 0;
    double sortingTime = 0;
    double drawingTime = 0;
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
  std::vector<TapLog>* tapLogs_ = nullptr;
};

}  // namespace terrazzo::cpu
