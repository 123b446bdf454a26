#include "terrazzo/render/reference/reference_rasterizer.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>

#include "terrazzo/core/color.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/render/prepared/near_plane.h"
#include "terrazzo/render/prepared/pixel.h"
#include "terrazzo/render/reference/blend.h"
#include "terrazzo/render/reference/shadow.h"

namespace terrazzo {
namespace reference {
namespace {

// Shadows fall on all of a pixel's splats alike. In perspective their mean is that of inverse depth, which the fast
// back ends have without a division.
void addShadows(const Pass& pass, const Ray& ray, Pixel& pixel) {
  if (pixel.receivers == 0) return;
  const double depth = pass.camera.lens.projection == Projection::Orthographic
                           ? pixel.receiverDepths / pixel.receivers
                           : pixel.receivers / pixel.receiverNearnesses;
  pixel.splatColor *=
      shadowDimming(pass.lights, {ray.origin + ray.direction * depth, pass.lights.up, ReceiverKind::Splat});
}

void store(const Pixel& pixel, const Vec3d& background, const Camera& camera, int x, int y, Frame& frame) {
  const double coverage = 1 - pixel.transmittance;
  const Vec4d color(pixel.splatColor + pixel.meshColor + pixel.transmittance * background, coverage);
  for (int c = 0; c < frame.color.channels; ++c) frame.color.pixel(x, y)[c] = byteFromUnit(color[c]);
  for (int c = 0; c < frame.floatColor.channels; ++c) frame.floatColor.pixel(x, y)[c] = static_cast<float>(color[c]);
  const double length = glm::length(pixel.normal);
  const Vec3 normal = length > 0 ? camera.worldFromCamera * pixel.normal / length : Vec3d(0);
  for (int c = 0; c < frame.normal.channels; ++c) frame.normal.pixel(x, y)[c] = normal[c];
  if (!frame.depth.empty()) *frame.depth.pixel(x, y) = coverage > 0 ? static_cast<float>(pixel.depth / coverage) : 0;
  if (!frame.id.empty()) *frame.id.pixel(x, y) = pixel.id;
  if (!frame.medianDepth.empty()) *frame.medianDepth.pixel(x, y) = static_cast<float>(pixel.medianDepth);
  const Vec2 spread =
      coverage > 0 ? Vec2d(pixel.squaredDepth - pixel.depth * pixel.depth / coverage, length) / coverage : Vec2d(0);
  for (int c = 0; c < frame.spread.channels; ++c) frame.spread.pixel(x, y)[c] = spread[c];
}

// Returns the first and last pixels along one axis that the interval from `low` to `high` touches.
std::pair<int, int> touched(double low, double high, int size) {
  if (!(low <= high)) return {0, -1};
  return {static_cast<int>(std::clamp<double>(std::floor(low), 0, size)),
          static_cast<int>(std::clamp<double>(std::floor(high), -1, size - 1))};
}

class ReferenceRasterizer final : public Rasterizer {
 public:
  using Rasterizer::Rasterizer;

 private:
  void draw(const Pass& pass, Frame& frame) override {
    const Camera& camera = pass.camera;
    const Optics optics(camera);
    std::deque<Placement> placements;
    std::vector<Primitive> primitives;
    for (const Instance& instance : pass.instances) {
      if (pass.onlyHidden) break;  // it culls nothing
      validate(*instance.model);
      placements.push_back({instance, pass, optics, derived(), camera.cameraFromObject(instance.worldFromModel),
                            nearPlane(camera, instance, modelNearPlane(*instance.model))});
      std::visit([&](const auto& kind) { addPrimitives(kind, placements.back(), primitives); }, *instance.model);
    }

    std::vector<std::vector<const Primitive*>> rows(camera.height);
    for (const Primitive& primitive : primitives) {
      const auto [top, bottom] = touched(primitive.min.y, primitive.max.y, camera.height);
      for (int y = top; y <= bottom; ++y) rows[y].push_back(&primitive);
    }

    parallelTasks(rows.size(), [&](size_t row, int) {
      const int y = static_cast<int>(row);
      std::vector<PixelFragments> fragments(camera.width);
      for (const Primitive* primitive : rows[y]) {
        const auto [left, right] = touched(primitive->min.x, primitive->max.x, camera.width);
        for (int x = left; x <= right; ++x) primitive->addFragments(x, y, fragments[x]);
      }
      for (int x = 0; x < camera.width; ++x) {
        const float depth = pass.depthBuffer != nullptr ? *pass.depthBuffer->pixel(x, y) : 0;
        if (depth > 0 && std::isfinite(depth)) {
          fragments[x].meshes.push_back({{depth, depth, depth, depth}, depth, Precedence::DepthBuffer, Vec3d(0), 1});
        }
        const Vec2d center(x + 0.5, y + 0.5);
        Pixel pixel = optics.sees(center) ? blend(fragments[x]) : Pixel();
        if (pass.lights.withShadows) addShadows(pass, optics.rayThrough(center), pixel);
        store(pixel, pass.background, camera, x, y, frame);
      }
    });
  }
};

}  // namespace
}  // namespace reference

std::unique_ptr<Rasterizer> createReferenceRasterizer(DerivedCache& cache) {
  return std::make_unique<reference::ReferenceRasterizer>(cache);
}

}  // namespace terrazzo
