#include "terrazzo/viewer/ground_grid.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "terrazzo/core/optics.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo::viewer {
namespace {

constexpr double kLineAlpha = 0.35;
constexpr double kTenthLineAlpha = 0.6;
constexpr double kHiddenShare = 0.12;

// A scanned floor is a layer of splats about the plane, which should not hide the grid. This is in cells.
constexpr double kFloorThickness = 0.15;

// Where a pixel's ray meets the plane, in cells.
struct GridHit {
  Vec2d place;
  double depth;    // not above 0 if it is behind the camera
  double height;   // of the ray's origin
  double descent;  // how far the ray falls in a unit of depth
};

GridHit hitOf(const Ray& ray, const Mat4d& gridFromCamera) {
  const Vec3d origin = transformPoint(gridFromCamera, ray.origin);
  const Vec3d direction = Mat3d(gridFromCamera) * ray.direction;
  const double depth = -origin.y / direction.y;
  return {{origin.x + direction.x * depth, origin.z + direction.z * depth}, depth, origin.y, -direction.y};
}

// Returns how much of a pixel the lines at whole numbers cover. `footprint` is the pixel's size along each axis. Lines
// fade out before they are so dense that they would alias.
double lineCoverage(const Vec2d& place, const Vec2d& footprint) {
  const Vec2d pixelsToLine = glm::abs(glm::fract(place + 0.5) - 0.5) / footprint;
  const Vec2d coverage = glm::max(1.0 - pixelsToLine, 0.0) * glm::clamp(1.5 - 6.0 * footprint, 0.0, 1.0);
  return std::max(coverage.x, coverage.y);
}

double gridAlpha(const GridHit& hit, const GridHit& right, const GridHit& below, double surfaceDepth) {
  // Seen exactly from its side, the plane is one line.
  const double pixelHeight = std::abs(right.height - hit.height) + std::abs(below.height - hit.height);
  if (std::abs(hit.descent) < 1e-6 * pixelHeight) return std::max(1 - std::abs(hit.height) / pixelHeight, 0.0);
  if (!(hit.depth > 0)) return 0;

  const Vec2d footprint = glm::abs(right.place - hit.place) + glm::abs(below.place - hit.place) + 1e-12;
  const double alpha = std::max(kLineAlpha * lineCoverage(hit.place, footprint),
                                kTenthLineAlpha * lineCoverage(hit.place / 10.0, footprint / 10.0));
  const bool isHidden = surfaceDepth > 0 && (hit.depth - surfaceDepth) * std::abs(hit.descent) > kFloorThickness;
  return isHidden ? kHiddenShare * alpha : alpha;
}

// The line is light on a dark picture, and dark on a light one.
void paintLine(uint8_t* pixel, double alpha) {
  const double ink = pixel[0] + pixel[1] + pixel[2] > 3 * 180 ? 0 : 255;
  for (int c = 0; c < 3; ++c) pixel[c] = static_cast<uint8_t>(std::lround(std::lerp(pixel[c], ink, alpha)));
}

}  // namespace

void drawGroundGrid(const Camera& camera, const Mat4d& worldFromLevel, double spacing, Frame& frame) {
  constexpr size_t kRowsPerTask = 32;
  Mat4d worldFromGrid = worldFromLevel;
  for (int axis = 0; axis < 3; ++axis) worldFromGrid[axis] = spacing * glm::normalize(worldFromGrid[axis]);
  const Mat4d gridFromCamera = glm::inverse(worldFromGrid) * camera.pose();
  const Optics optics(camera);
  const auto hitsOfRow = [&](int y) {
    std::vector<GridHit> hits(camera.width + 1);
    for (int x = 0; x <= camera.width; ++x) hits[x] = hitOf(optics.rayThrough({x + 0.5, y + 0.5}), gridFromCamera);
    return hits;
  };
  parallelRanges(camera.height, kRowsPerTask, [&](size_t begin, size_t end) {
    std::vector<GridHit> next = hitsOfRow(static_cast<int>(begin));
    for (int y = static_cast<int>(begin); y < static_cast<int>(end); ++y) {
      const std::vector<GridHit> row = std::exchange(next, hitsOfRow(y + 1));
      for (int x = 0; x < camera.width; ++x) {
        const double alpha = gridAlpha(row[x], row[x + 1], next[x], *frame.medianDepth.pixel(x, y));
        if (alpha > 0) paintLine(frame.color.pixel(x, y), alpha);
      }
    }
  });
}

}  // namespace terrazzo::viewer
