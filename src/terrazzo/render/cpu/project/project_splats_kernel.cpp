// Projects splats to the screen, evaluates their SH colours and bins them, sixteen at a time. It follows "3D Gaussian
// Splatting for Real-Time Radiance Field Rendering" and "Triangle Splatting for Real-Time Radiance Field Rendering".
#include <bit>
#include <cmath>

#include "terrazzo/render/cpu/project/packed_pose.h"
#include "terrazzo/render/cpu/project/project.h"
#include "terrazzo/render/prepared/pixel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/project/project_splats_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/cull/cull-inl.h"
#include "terrazzo/render/cpu/project/footprint-inl.h"
#include "terrazzo/render/cpu/project/splat_plane-inl.h"
#include "terrazzo/render/cpu/project/window-inl.h"
#include "terrazzo/render/cpu/simd/packed_color-inl.h"
#include "terrazzo/render/cpu/simd/placement-inl.h"
#include "terrazzo/render/cpu/simd/records-inl.h"
#include "terrazzo/render/cpu/simd/sh-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

constexpr size_t kGroupsAhead = 6;

// Returns the unit normal along inverse(covariance) * ray, by cofactors so that flat splats have one. `across` is the
// cross product of the screen axes.
HWY_NOINLINE Floats3 peakPlaneNormal(const GaussianGroup& group, const SplatDraw& draw, const Floats3& across,
                                     const Floats3& ray) {
  const Floats3 away = transformed(draw.cofactors, rescaled(timesCofactors(group, rescaled(across))));
  return normalized(select(largestMagnitude(away) > 0.0F, rescaled(away), ray)) * -1.0F;
}

// The projection of a group of splats of either shape. Pixel centres are whole numbers.
struct ScreenSplats {
  Floats x;
  Floats y;
  Floats peak;       // log2 of the greatest alpha
  Rectangles reach;  // the bounds, relative to x and y
  Mask drawable;     // false where a value is NaN

  TERRAZZO_LANEWISE ScreenSplats(const FloatLanes& log2Opacity, const SplatDraw& draw, const View& view,
                                 const Projected& seen)
      : x(seen.x * view.focal.x + (view.principal.x - 0.5F)),
        y(seen.y * view.focal.y + (view.principal.y - 0.5F)),
        peak(min(Floats(0.0F), log2Opacity + Floats(draw.log2OpacityScale)) + draw.log2Opacity) {}
};

struct ScreenGaussians : ScreenSplats {
  const GaussianGroup& group;
  Footprint shape;

  TERRAZZO_LANEWISE ScreenGaussians(const GaussianGroup& own, const SplatDraw& draw, const View& view,
                                    const Projected& seen)
      : ScreenSplats(own.log2Opacity, draw, view, seen), group(own), shape(own, draw, view, seen) {
    if (draw.packed->antialiased) peak = peak - 0.5F * log2(min(shape.antialiasRatio(), kMaxAntialiasRatio));
    const Floats squared = (peak - kLog2MinAlpha) * (1.002F / kHalfLog2E);  // with a margin for the approximate root
    const Floats halfWidth = roughSqrt(squared * shape.xx);
    const Floats halfHeight = roughSqrt(squared * shape.yy);
    reach = {-halfWidth, -halfHeight, halfWidth, halfHeight};
    drawable = (seen.depth > draw.placement.nearPlane) & (shape.xx + shape.yy < kMaxVariance);
  }

  // Returns the a, b and c of the records, and stores anything else that the blend needs of the shape.
  TERRAZZO_LANEWISE Floats3 storeShape(ProjectedSplats& /*splats*/, int /*firstSlot*/) const {
    return shape.whitening();
  }

  TERRAZZO_LANEWISE Floats3 normal(const SplatDraw& draw, const Projected& seen, const Floats3& /*sight*/) const {
    return peakPlaneNormal(group, draw, shape.across, rescaled(cross(rescaled(seen.column), rescaled(seen.row))));
  }
};

struct ScreenTriangles : ScreenSplats {
  Floats sigma;
  Window shape;

  TERRAZZO_LANEWISE ScreenTriangles(const TriangleSplatGroup& own, const SplatDraw& draw, const View& view,
                                    const Projected& seen)
      : ScreenSplats(own.log2Opacity, draw, view, seen), sigma(own.sigma), shape(own, draw, view, seen) {
    x = x + shape.incenter.x;
    y = y + shape.incenter.y;
    peak = peak + log2(shape.keptOpacity);
    const Floats scale = shownScale(peak, sigma);
    const auto& [a, b, c] = shape.corners;
    reach = {min(min(a.x, b.x), c.x) * scale, min(min(a.y, b.y), c.y) * scale, max(max(a.x, b.x), c.x) * scale,
             max(max(a.y, b.y), c.y) * scale};
    drawable = (shape.nearestDepth > draw.placement.nearPlane) & (shape.perimeter < kLongestPerimeter);
  }

  TERRAZZO_LANEWISE Floats3 storeShape(ProjectedSplats& splats, int firstSlot) const {
    const Floats2 slopes[3] = {shape.slope(0), shape.slope(1), shape.slope(2)};
    storeRecords({{slopes[0].x, slopes[1].x, slopes[2].x, reach.left}},
                 {{slopes[0].y, slopes[1].y, slopes[2].y, reach.right}}, splats.windows[firstSlot].x,
                 splats.bypassesCache);
    return {reach.top, reach.bottom, -sigma};
  }

  TERRAZZO_LANEWISE Floats3 normal(const SplatDraw& /*draw*/, const Projected& /*seen*/, const Floats3& sight) const {
    const Floats3 either = normalized(cross(rescaled(shape.arms.to[0]), rescaled(shape.arms.to[1])));
    return select(dot(either, sight) > 0.0F, either * -1.0F, either);
  }
};

HWY_NOINLINE uint32_t keptLanes(const CutoutTest& cutouts, const Floats3& center) {
  uint32_t kept = cutouts.keepsByDefault() ? kAllLanes : 0;
  uint32_t removed = 0;
  for (const CutoutTest::Volume& volume : cutouts.volumes()) {
    const Floats3 p = transformed(Mat3(volume.shapeFromFrame), center) + Vec3(volume.shapeFromFrame[3]);
    (volume.removes ? removed : kept) |=
        laneBits((volume.shape == Cutout::Shape::Box ? largestMagnitude(p) : dot(p, p)) <= 1.0F);
  }
  return kept & ~removed;
}

// A splat that crosses the seam of a panorama is on both sides. It enters no bin twice.
HWY_NOINLINE void addAroundSeam(const View& view, const Floats& left, const Floats& right, Rectangles pixels,
                                const Ints& keys, int firstSlot, const Mask& live, Binner& binner) {
  const Floats shift = select(left + right < 2 * view.principal.x, Floats(view.period), Floats(-view.period));
  Rectangles other{max(ceil(left + shift), 0.0F), pixels.top, min(floor(right + shift), view.width - 1.0F),
                   pixels.bottom};
  const Mask twice = live & (other.left <= other.right);
  const Floats gap = floor(max(pixels.left, other.left) * (1.0F / kBinWidth)) -
                     floor(min(pixels.right, other.right) * (1.0F / kBinWidth));
  const Mask joined = twice & (gap <= 0.0F);
  pixels.left = select(joined, min(pixels.left, other.left), pixels.left);
  pixels.right = select(joined, max(pixels.right, other.right), pixels.right);
  binner.add(pixels, keys, firstSlot, live);
  if (laneBits(twice & (gap > 0.0F)) != 0) binner.add(other, keys, firstSlot, twice & (gap > 0.0F));
}

// Returns a conservative nearest depth for occlusion culling. A splat on a surface can have its centre up to its radius
// behind that surface.
TERRAZZO_LANEWISE Floats frontOf(const Rectangles& reach, const Floats& depth, const View& view) {
  const Floats radius =
      max((reach.right - reach.left) * (0.5F / view.focal.x), (reach.bottom - reach.top) * (0.5F / view.focal.y));
  return view.parallel ? depth - radius : depth - depth * radius;
}

// Stores the splats' planes, and returns their nearest depths.
template <class Group>
HWY_NOINLINE Floats storePlanes(const Group& group, const SplatDraw& draw, const View& view, size_t index,
                                int firstSlot, ProjectedSplats& splats) {
  const Floats3 center = inCameraFrame(draw.placement, group.position);
  const Floats depth = HWY_UNLIKELY(view.lens.seesAround()) ? sqrt(dot(center, center)) : center.z;
  const Floats3 ray = view.parallel ? Floats3(Vec3(0, 0, 1)) : center * (1.0F / depth);
  SplatPlanes planes(group, draw, view, center, depth, ray);
  if (draw.surface != nullptr) planes.moveOnto(draw.surface[index], group, draw, ray);
  planes.storeAt(firstSlot, view, depth, draw.placement.nearPlane, splats);
  return planes.nearest;
}

template <class Screen, class Group>
TERRAZZO_LANEWISE void projectGroup(const Draws& draws, const SplatDraw& draw, const Group& atRest, size_t index,
                                    int firstSlot, ProjectedSplats& splats, Binner& binner, size_t& hidden) {
  const View& view = draws.view;
  if (HWY_UNLIKELY(draw.shownLanes != nullptr) && draw.shownLanes[index] == 0) return;
  Group moved;
  RotationLanes turns;
  if (draw.pose != nullptr) deformGroup(*draw.pose, index, atRest, moved, turns);
  const Group& group = draw.pose != nullptr ? moved : atRest;
  const Floats3 center = inCameraFrame(draw.placement, group.position);
  const Projected seen =
      HWY_UNLIKELY(view.parallel || view.curved) ? throughLens(center, view) : throughPinhole(center, view);
  const Screen screen(group, draw, view, seen);
  const Floats left = screen.x + screen.reach.left;
  const Floats right = screen.x + screen.reach.right;
  const Rectangles pixels{max(ceil(left), 0.0F), max(ceil(screen.y + screen.reach.top), 0.0F),
                          min(floor(right), view.width - 1.0F),
                          min(floor(screen.y + screen.reach.bottom), view.height - 1.0F)};
  Mask live =
      screen.drawable & (screen.peak >= kLog2MinAlpha) & (pixels.left <= pixels.right) & (pixels.top <= pixels.bottom);
  if (HWY_UNLIKELY(draw.cutouts.cuts())) live = live & maskOf(keptLanes(draw.cutouts, center));
  if (HWY_UNLIKELY(draw.shownLanes != nullptr)) live = live & maskOf(draw.shownLanes[index]);
  if (laneBits(live) == 0) return;
  const Floats nearest = splats.withPlanes ? storePlanes(group, draw, view, index, firstSlot, splats) : seen.depth;
  if (draws.pyramid.hidesAny() || view.onlyHidden) {
    Floats front = min(nearest, frontOf(screen.reach, seen.depth, view));
    // `pixels` covers only one side of a panorama's seam, so a splat that may cross it is never culled.
    if (HWY_UNLIKELY(std::isfinite(view.period)))
      front = onlyWhere((left >= 0.0F) & (right < view.width - 1.0F), front);
    const Mask drawable = live;
    dropHidden(draws, pixels, front, view.onlyHidden, live, hidden);
    if (HWY_UNLIKELY(draw.culledLanes != nullptr)) live = live | (drawable & maskOf(draw.culledLanes[index]));
  }
  if (laneBits(live) == 0) return;

  const auto [a, b, c] = screen.storeShape(splats, firstSlot);
  Quads second{{c, screen.peak}};
  const Floats3 sight = view.parallel ? Floats3(Vec3(0, 0, 1)) : center * roughInverse(seen.depth);
  Floats3 direction = shDirection(draw, sight);
  if (HWY_UNLIKELY(draw.pose != nullptr)) {
    direction = {dot(turns[0], direction), dot(turns[1], direction), dot(turns[2], direction)};
  }
  const Floats3 color =
      max(shColor(draw.packed->shOf(index), draw.dcBasis, direction, draw.shDegree), 0.0F) * draw.placement.tint;
  packColor(color, second.value[2], second.value[3]);
  storeRecords({{screen.x, screen.y, a, b}}, second, &splats.records[firstSlot].x, splats.bypassesCache);
  if (splats.withSurfaces) {
    const Floats3 normal = screen.normal(draw, seen, sight);
    storeRecords({{normal.x, normal.y, normal.z, std::bit_cast<float>(draw.placement.id)}},
                 splats.surfaces[firstSlot].normal, splats.bypassesCache);
  }
  if (HWY_UNLIKELY(std::isfinite(view.period)))
    return addAroundSeam(view, left, right, pixels, bitsOf(seen.depth), firstSlot, live, binner);
  binner.add(pixels, bitsOf(seen.depth), firstSlot, live);
}

// A store that misses the cache holds up all later ones.
TERRAZZO_LANEWISE void prefetchOutputs(const Draws& draws, const ProjectedSplats& splats, size_t firstSlot) {
  const auto fetch = [&](const auto& records) HWY_ATTR { prefetch(&records[firstSlot], kLanes * sizeof records[0]); };
  if (splats.withPlanes) fetch(splats.ranges);
  if (splats.bypassesCache) return;
  fetch(splats.records);
  if (draws.withTriangleSplats) fetch(splats.windows);
  if (splats.withSurfaces) fetch(splats.surfaces);
  if (splats.withPlanes) fetch(splats.planes);
}

}  // namespace

size_t projectSplats(const Draws& draws, size_t begin, size_t end, ProjectedSplats& splats, BinLists& lists) {
  size_t hidden = 0;
  Binner binner(lists);
  const std::vector<VisibleGroup>& visible = draws.splats.visible;
  for (size_t i = begin; i < end; ++i) {
    // Culling and small models break the sequential access that the hardware prefetcher would follow.
    const VisibleGroup ahead = visible[std::min(i + kGroupsAhead, visible.size() - 1)];
    const PackedSplats& packed = *draws.splats.draws[ahead.draw].packed;
    prefetchGroup(packed, ahead.group, packed.shDegree);
    prefetchOutputs(draws, splats, std::min(i + kGroupsAhead, end - 1) * kLanes);
    const SplatDraw& draw = draws.splats.draws[visible[i].draw];
    const size_t index = visible[i].group;
    const auto slot = static_cast<int>(i * kLanes);
    if (draw.packed->shape == SplatShape::Gaussian) {
      projectGroup<ScreenGaussians>(draws, draw, draw.packed->gaussians[index], index, slot, splats, binner, hidden);
    } else {
      projectGroup<ScreenTriangles>(draws, draw, draw.packed->triangles[index], index, slot, splats, binner, hidden);
    }
  }
  binner.flush();
  hwy::FlushStream();
  return hidden;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(projectSplats);

size_t projectSplats(const Draws& draws, size_t begin, size_t end, ProjectedSplats& splats, BinLists& lists) {
  return HWY_DYNAMIC_DISPATCH(projectSplats)(draws, begin, end, splats, lists);
}

}  // namespace terrazzo::cpu
#endif
