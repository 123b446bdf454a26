// The input of depth fusion: depth and colour images with their cameras.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/core/image.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/progress.h"

namespace terrazzo {

struct DepthView {
  static constexpr float kUnknown = 0;
  static constexpr float kEmpty = std::numeric_limits<float>::infinity();  // the ray meets nothing

  Camera camera;     // a plain pinhole, or orthographic
  FloatImage depth;  // camera z, kUnknown or kEmpty; -z on a back face, which is not a reading
  ByteImage color;   // RGBA, sRGB-encoded; alpha is not read

  static bool isReading(float depth) { return depth > kUnknown && depth < kEmpty; }
};

// Projects and unprojects like Optics, for the camera of a DepthView. It is inline and in floats, for loops over every
// pixel or voxel.
class LinearOptics {
 public:
  explicit LinearOptics(const Camera& camera)
      : focal_(camera.focal),
        principal_(camera.principal),
        inverseFocal_(1.0 / camera.focal),
        parallel_(camera.lens.projection == Projection::Orthographic) {}

  Vec3 pointAt(int x, int y, float depth) const { return {placeOf(x, y) * scaleAt(depth), depth}; }
  Vec3 rayAt(int x, int y) const { return {parallel_ ? Vec2(0) : placeOf(x, y), 1}; }
  Vec2 pixelOf(const Vec3& point) const { return Vec2(point) * focal_ * (1 / scaleAt(point.z)) + principal_; }

  // The width of a pixel at a depth.
  float footprintAt(float depth) const { return scaleAt(depth) * std::max(inverseFocal_.x, inverseFocal_.y); }

 private:
  Vec2 placeOf(int x, int y) const { return (Vec2(x, y) + 0.5F - principal_) * inverseFocal_; }
  float scaleAt(float depth) const { return parallel_ ? 1 : depth; }

  Vec2 focal_;
  Vec2 principal_;
  Vec2 inverseFocal_;
  bool parallel_;
};

// A list of views that are loaded on demand, so that memory does not grow with their number.
struct DepthViews {
  size_t count = 0;
  std::function<DepthView(size_t)> load;  // is called from several threads at once

  // Calls prepare(view) on a few at once, and use() on the results one by one, in order.
  template <class Prepare, class Use>
  void forEach(const std::string& task, const ProgressListener& listener, Prepare prepare, Use use) const {
    Progress progress(listener, task, count);
    std::vector<std::invoke_result_t<Prepare, DepthView>> batch;
    for (size_t first = 0; first < count; first += batch.size()) {
      batch.resize(std::min<size_t>(threadCount(), count - first));
      parallelTasks(batch.size(), [&](size_t index, int) { batch[index] = prepare(load(first + index)); });
      for (const auto& prepared : batch) {
        use(prepared);
        progress.advance();
      }
    }
  }
};

}  // namespace terrazzo
