#include "terrazzo/render/batch_renderer.h"

#include <algorithm>
#include <atomic>

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/backend/rasterizer.h"

namespace terrazzo {
namespace {

// A larger view keeps all threads busy by itself, so a renderer per thread would only waste memory.
bool isSmallView(const Camera& camera) { return int64_t{camera.width} * camera.height <= 640 * 480; }

}  // namespace

void BatchRenderer::render(std::span<const Camera> cameras, const Layers& layers,
                           const std::function<DrawList(size_t)>& listOf,
                           const std::function<void(size_t, const Frame&)>& take) {
  renderViews(cameras, layers, listOf, {}, take);
}

void BatchRenderer::renderViews(std::span<const Camera> cameras, const Layers& layers,
                                const std::function<DrawList(size_t)>& listOf, const DeviceLayers& onDevice,
                                const std::function<void(size_t, const Frame&)>& take) {
  if (device().backend != Backend::Cpu) {
    const ViewSource views{cameras.size(), [&](size_t view) { return cameras[view]; }, listOf, cameras.size()};
    return lanes_.front().renderer->renderBatch(views, layers, onDevice, take);
  }
  const auto threads = static_cast<size_t>(threadCount());
  const size_t lanes = cameras.size() >= threads && std::ranges::all_of(cameras, isSmallView) ? threads : 1;
  if (lanes_.size() < lanes) lanes_.resize(lanes);

  std::atomic<size_t> next = 0;
  const auto drawViews = [&](Lane& lane) {
    try {
      for (size_t view = next++; view < cameras.size(); view = next++) {
        lane.renderer->render(listOf(view), cameras[view], layers, lane.frame);
        take(view, lane.frame);
      }
    } catch (...) {
      next = cameras.size();
      throw;
    }
  };
  if (lanes == 1) return drawViews(lanes_.front());
  parallelTasks(lanes, [&](size_t lane, int) { withThreads(1, [&] { drawViews(lanes_[lane]); }); });
}

}  // namespace terrazzo
