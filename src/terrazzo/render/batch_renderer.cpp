#include "terrazzo/render/batch_renderer.h"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <tuple>

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/backend/rasterizer.h"

namespace terrazzo {
namespace {

// A larger view keeps all threads busy by itself, so a renderer per thread would only waste memory.
bool isSmallView(const Camera& camera) { return int64_t{camera.width} * camera.height <= 640 * 480; }

// Views from one place come together, since they may share their splats.
std::vector<size_t> viewsByPlace(std::span<const Camera> cameras) {
  std::vector<size_t> order(cameras.size());
  std::iota(order.begin(), order.end(), 0);
  for (const Camera& camera : cameras) camera.validate();
  std::ranges::sort(order, {}, [&](size_t view) {
    const Vec3d& place = cameras[view].position;
    return std::tuple(place.x, place.y, place.z, view);
  });
  return order;
}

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

  const std::vector<size_t> order = viewsByPlace(cameras);
  std::atomic<size_t> next = 0;
  const auto drawViews = [&](Lane& lane) {
    lane.renderer->setInBatch(true);
    try {
      for (size_t turn = next++; turn < order.size(); turn = next++) {
        const size_t view = order[turn];
        lane.renderer->render(listOf(view), cameras[view], layers, lane.frame);
        take(view, lane.frame);
      }
    } catch (...) {
      next = cameras.size();
      lane.renderer->setInBatch(false);
      throw;
    }
    lane.renderer->setInBatch(false);
  };
  if (lanes == 1) return drawViews(lanes_.front());
  parallelTasks(lanes, [&](size_t lane, int) { withThreads(1, [&] { drawViews(lanes_[lane]); }); });
}

}  // namespace terrazzo
