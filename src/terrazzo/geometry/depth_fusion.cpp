#include "terrazzo/geometry/depth_fusion.h"

#include <fmt/format.h>

#include <atomic>
#include <cmath>
#include <memory>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/memory.h"
#include "terrazzo/geometry/dilation.h"

namespace terrazzo {
namespace {

using VoxelBlock = DistanceVolume::Block;
constexpr int kBlockSide = DistanceVolume::kSide;

// In voxels.
constexpr float kCellReach = 1.25F;  // a cell that the surface crosses has its corners about this near to a reading
constexpr float kHiddenReach = 3;    // beyond the noise, a view guesses for this far that what it cannot see is solid
constexpr float kLeastTruncation = 2;

// Votes are fusion weights. A near reading that is seen head on has a vote of 1.
constexpr float kHiddenVote = 0.15F;
constexpr float kMostHiddenVotes = 0.5F;  // so that one view of a wall's far side overrules any number of guesses
constexpr float kClearVote = 0.5F;        // of a ray that passes well clear of what it hits

constexpr float kLeastCosine = 0.15F;           // a steeper slope is taken for the edge of one thing before another
constexpr size_t kKeptViewBytes = 100'000'000;  // views beyond this are loaded a second time
constexpr int kTileSide = 16;
constexpr size_t kBlocksPerTask = 64;

constexpr double kBlockLayers = 2.5;  // that a surface fills, with its slopes and noise
constexpr double kMemoryShare = 0.4;  // for the blocks; the mesh takes about as much again

double mostBlocks() { return kMemoryShare * static_cast<double>(machineMemoryBytes()) / sizeof(VoxelBlock); }

[[noreturn]] void refuseVoxel(double voxel, double smallest) {
  constexpr double kMargin = 1.25;
  throw Error(fmt::format("voxels of {:.3g} need more memory than this machine has; try {:.2g} or more", voxel,
                          kMargin * smallest));
}

// For a surface that turns out larger than its survey said.
void requireRoomForBlocks(size_t blocks, double voxel) {
  static const double kMost = mostBlocks();
  if (blocks > kMost) refuseVoxel(voxel, 2 * voxel);
}

CellIndex blocksNear(const DepthView& view, const FusionSettings& settings) {
  const LinearOptics optics(view.camera);
  const double blockSide = kBlockSide * settings.voxel;
  Mat4d blocksFromCamera(view.camera.worldFromCamera / blockSide);
  blocksFromCamera[3] = Vec4d((view.camera.position - settings.origin) / blockSide, 1);
  CellIndex blocks;
  std::pair<Cell, Cell> last{Cell(1), Cell(0)};
  for (int y = 0; y < view.depth.height; ++y) {
    for (int x = y % 2; x < view.depth.width; x += 2) {
      const float depth = *view.depth.pixel(x, y);
      if (!DepthView::isReading(depth) || optics.footprintAt(depth) > settings.widestPixel) continue;
      const Vec3d point = transformPoint(blocksFromCamera, optics.pointAt(x, y, depth));
      const double reach = (kCellReach + settings.swelling) / kBlockSide + optics.footprintAt(depth) / (2 * blockSide);
      // A block's voxels end one short of the next block.
      const std::pair range(cellAt(point - reach + 1.0 / kBlockSide), cellAt(point + reach));
      if (std::exchange(last, range) == range) continue;
      const auto [low, high] = range;
      for (int k = low.z; k <= high.z; ++k) {
        for (int j = low.y; j <= high.y; ++j) {
          for (int i = low.x; i <= high.x; ++i) blocks.add({i, j, k});
          requireRoomForBlocks(blocks.size(), settings.voxel);
        }
      }
    }
  }
  return blocks;
}

// The plane of the surface at a pixel.
struct Facet {
  float depth = DepthView::kUnknown;
  Vec2 slope{0};               // of depth, from pixel to pixel
  float distancePerDepth = 0;  // in voxels, along the plane's normal
  float vote = 0;              // 0 if it tells nothing of where the surface is
};

// A view, prepared for projecting voxels into it.
struct FacetView {
  Camera camera;
  ByteImage color;
  Image<Facet> facets;
  FloatImage farthest;  // in each tile
};

// Takes the smaller of the two one-sided differences, since the other may cross a depth edge.
float slopeAlong(const FloatImage& depths, int x, int y, int stepX, int stepY) {
  float slope = DepthView::kEmpty;
  for (const int side : {-1, 1}) {
    const int otherX = x + side * stepX;
    const int otherY = y + side * stepY;
    if (otherX < 0 || otherY < 0 || otherX >= depths.width || otherY >= depths.height) continue;
    const float other = *depths.pixel(otherX, otherY);
    const float change = static_cast<float>(side) * (other - *depths.pixel(x, y));
    if (other > DepthView::kUnknown && std::abs(change) < std::abs(slope)) slope = change;
  }
  return slope / static_cast<float>(stepX + stepY);
}

Facet facetAt(const FloatImage& depths, int x, int y, const LinearOptics& optics, const FusionSettings& settings) {
  constexpr float kLongestStep = 8;
  const float depth = *depths.pixel(x, y);
  const auto voxel = static_cast<float>(settings.voxel);
  const Facet vague{.depth = std::max(depth, DepthView::kUnknown), .distancePerDepth = kLeastCosine / voxel};
  if (!DepthView::isReading(depth)) return vague;

  const float pixelsPerVoxel = voxel / optics.footprintAt(depth);
  const int step =
      static_cast<int>(std::clamp(pixelsPerVoxel * (settings.swelling > 0 ? 0.5F : 1), 1.0F, kLongestStep));
  const Vec2 slope(slopeAlong(depths, x, y, step, 0), slopeAlong(depths, x, y, 0, step));
  const Vec3 ray = optics.rayAt(x, y);
  const Vec2 rise = slope / optics.footprintAt(depth);
  const float distancePerDepth = 1 / glm::length(Vec3(rise, 1 + glm::dot(rise, Vec2(ray))));
  const float cosine = distancePerDepth / glm::length(ray);
  if (!(cosine > 0)) return vague;
  if (cosine < kLeastCosine || optics.footprintAt(depth) > settings.widestPixel)
    return {depth, Vec2(0), distancePerDepth / voxel};
  return {depth, slope, distancePerDepth / voxel, cosine * std::min(1.0F, pixelsPerVoxel * pixelsPerVoxel)};
}

FacetView facetsOf(DepthView view, const FusionSettings& settings) {
  if (settings.swelling > 0) view = dilated(view, static_cast<float>(settings.swelling * settings.voxel));
  const LinearOptics optics(view.camera);
  const int width = view.depth.width;
  const int height = view.depth.height;
  FacetView result{view.camera,
                   std::move(view.color),
                   {width, height, 1},
                   {(width + kTileSide - 1) / kTileSide, (height + kTileSide - 1) / kTileSide, 1}};
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const Facet& facet = *result.facets.pixel(x, y) = facetAt(view.depth, x, y, optics, settings);
      if (facet.depth <= DepthView::kUnknown) continue;
      const float hidden = facet.vote > 0 ? (settings.noise + kHiddenReach) / facet.distancePerDepth : 0;
      float& farthest = *result.farthest.pixel(x / kTileSide, y / kTileSide);
      farthest = std::max(farthest, facet.depth + hidden);
    }
  }
  return result;
}

// A block in a camera's frame.
struct PlacedBlock {
  Vec3 corner;
  Mat3 steps;  // from voxel to voxel
};

bool mayShow(const FacetView& view, const LinearOptics& optics, const PlacedBlock& block) {
  Vec3 low(DepthView::kEmpty);
  Vec3 high(-DepthView::kEmpty);
  int behind = 0;
  for (int corner = 0; corner < 8; ++corner) {
    const Vec3 point = block.corner + block.steps * Vec3(cubeCorner(corner) * (kBlockSide - 1));
    behind += point.z <= 0;
    const Vec3 seen(optics.pixelOf(point) / static_cast<float>(kTileSide), point.z);
    low = glm::min(low, seen);
    high = glm::max(high, seen);
  }
  if (behind > 0) return behind < 8;
  const Vec2 tiles(view.farthest.width, view.farthest.height);
  const glm::ivec2 first(glm::clamp(Vec2(low), Vec2(0), tiles));
  const glm::ivec2 end(glm::clamp(Vec2(high) + 1.0F, Vec2(0), tiles));
  for (int y = first.y; y < end.y; ++y) {
    for (int x = first.x; x < end.x; ++x) {
      if (*view.farthest.pixel(x, y) > low.z) return true;
    }
  }
  return false;
}

void integrate(const FacetView& view, const LinearOptics optics, const PlacedBlock placed, const float noise,
               VoxelBlock& block) {
  const float truncation = std::max(noise, kLeastTruncation);
  const Vec2 size(view.facets.width, view.facets.height);
  for (int row = 0; row < DistanceVolume::kVoxels; row += kBlockSide) {
    Vec3 point = placed.corner + placed.steps * Vec3(DistanceVolume::voxelOf(row));
    for (int voxel = row; voxel < row + kBlockSide; ++voxel, point += placed.steps[0]) {
      const Vec2 at = optics.pixelOf(point);
      if (!(point.z > 0 && at.x >= 0 && at.y >= 0 && at.x < size.x && at.y < size.y)) continue;
      const glm::ivec2 pixel(at);
      const size_t index = static_cast<size_t>(pixel.y) * view.facets.width + pixel.x;
      const Facet& facet = view.facets.values[index];
      const float depth = facet.depth + glm::dot(facet.slope, at - Vec2(pixel) - 0.5F);
      const float distance = (depth - point.z) * facet.distancePerDepth;
      if (distance > truncation) {
        block.distances[voxel] += Vec2(truncation, 1) * kClearVote;
      } else if (distance > -noise) {
        block.distances[voxel] += Vec2(distance, 1) * facet.vote;
        if (distance > noise) continue;
        const uint8_t* color = &view.color.values[4 * index];
        block.colors[voxel] += Vec4(color[0], color[1], color[2], 1) * (facet.vote * facet.vote);
      } else if (distance > -noise - kHiddenReach) {
        block.hidden[voxel] += facet.vote * kHiddenVote;
      }
    }
  }
}

void integrate(const FacetView& view, const FusionSettings& settings, DistanceVolume& volume) {
  const LinearOptics optics(view.camera);
  const Mat4d worldFromVoxels = composeTransform(settings.origin, {1, 0, 0, 0}, Vec3d(settings.voxel));
  const Mat4d cameraFromVoxels = view.camera.cameraFromObject(worldFromVoxels);
  const float farthest = std::ranges::max(view.farthest.values);
  const auto diagonal = static_cast<float>(std::numbers::sqrt3 * kBlockSide * settings.voxel);
  parallelRanges(volume.blocks.size(), kBlocksPerTask, [&](size_t begin, size_t end) {
    for (size_t block = begin; block < end; ++block) {
      const PlacedBlock placed{transformPoint(cameraFromVoxels, volume.index.cells()[block] * kBlockSide),
                               Mat3(cameraFromVoxels)};
      if (placed.corner.z < -diagonal || placed.corner.z > farthest + diagonal) continue;
      if (mayShow(view, optics, placed)) integrate(view, optics, placed, settings.noise, volume.blocks[block]);
    }
  });
}

// The guesses count only where there is no reading close by.
void countHiddenVotes(VoxelBlock& block, float noise) {
  for (int voxel = 0; voxel < DistanceVolume::kVoxels; ++voxel) {
    if (block.colors[voxel].a > 0) continue;
    block.distances[voxel] += Vec2(-noise, 1) * std::min(block.hidden[voxel], kMostHiddenVotes);
  }
}

// Wraps the views in a cache, so that as many as fit in it are loaded only once.
DepthViews loadedOnce(const DepthViews& views) {
  struct Store {
    std::vector<DepthView> views;
    std::atomic<size_t> bytes = 0;
  };
  const auto store = std::make_shared<Store>(std::vector<DepthView>(views.count));
  return {views.count, [&views, store](size_t index) {
            if (!store->views[index].depth.empty()) return std::move(store->views[index]);
            DepthView view = views.load(index);
            store->bytes += view.depth.values.size() * sizeof(float) + view.color.values.size();
            if (store->bytes <= kKeptViewBytes) store->views[index] = view;
            return view;
          }};
}

}  // namespace

void requireRoomToFuse(double area, double voxel) {
  const double smallest = std::sqrt(kBlockLayers * area / mostBlocks()) / kBlockSide;
  if (voxel < smallest) refuseVoxel(voxel, smallest);
}

DistanceVolume fuseDepths(const DepthViews& source, const FusionSettings& settings, const ProgressListener& listener) {
  const DepthViews views = loadedOnce(source);
  // All blocks are allocated first, so that a view can also carve away what only a later one shows.
  DistanceVolume volume;
  views.forEach(
      "Finding the surface", listener, [&](const DepthView& view) { return blocksNear(view, settings); },
      [&](const CellIndex& blocks) {
        for (const Cell& block : blocks.cells()) volume.index.add(block);
        requireRoomForBlocks(volume.index.size(), settings.voxel);
      });
  resizeLarge(volume.blocks, volume.index.size());
  views.forEach(
      "Fusing", listener, [&](DepthView view) { return facetsOf(std::move(view), settings); },
      [&](const FacetView& view) { integrate(view, settings, volume); });
  parallelTasks(volume.blocks.size(),
                [&](size_t block, int) { countHiddenVotes(volume.blocks[block], settings.noise); });
  return volume;
}

}  // namespace terrazzo
