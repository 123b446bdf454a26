// Projection as in "3D Gaussian Splatting for Real-Time Radiance Field Rendering", sixteen splats at a time.
#include <bit>
#include <cmath>

#include "terrazzo/render/cpu/project.h"
#include "terrazzo/render/pixel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/project_gaussians_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/bins-inl.h"
#include "terrazzo/render/cpu/footprint-inl.h"
#include "terrazzo/render/cpu/packed_color-inl.h"
#include "terrazzo/render/cpu/placement-inl.h"
#include "terrazzo/render/cpu/sh-inl.h"
#include "terrazzo/render/cpu/shadow-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

constexpr size_t kGroupsAhead = 2;

TERRAZZO_LANEWISE Floats3 rescaled(const Floats3& a) { return a * roughInverse(largestMagnitude(a) + kTiny); }

// inverse(covariance) * ray, by cofactors so that flat splats have one. `across` is the cross product of the screen
// axes.
HWY_NOINLINE void storeSurfaces(const GaussianGroup& group, const GaussianDraw& draw, const Floats3& across,
                                const Floats3& ray, SplatSurface* surfaces) {
  const Floats3 n = rescaled(across);
  const Floats3 inModel(group.yy * (group.zz * n.x - group.zx * n.z) + group.yx * (group.zy * n.z - group.zz * n.y),
                        group.xx * (group.zz * n.y - group.zy * n.z), group.xx * (group.yy * n.z));
  const Floats3 away = transformed(draw.cofactors, rescaled(inModel));
  const Floats3 normal = normalized(select(largestMagnitude(away) > 0.0F, rescaled(away), ray)) * -1.0F;
  storeQuads({{normal.x, normal.y, normal.z, std::bit_cast<float>(draw.placement.id)}}, surfaces->normal, 4);
}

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
HWY_NOINLINE void addAroundSeam(const View& view, const Floats& x, const Floats& halfWidth, Rectangles pixels,
                                const Ints& keys, int firstSlot, const Mask& live, BinLists& lists) {
  const Floats copy = x + select(x < view.principal.x, Floats(view.period), Floats(-view.period));
  Rectangles other{max(ceil(copy - halfWidth), 0.0F), pixels.top, min(floor(copy + halfWidth), view.width - 1.0F),
                   pixels.bottom};
  const Mask twice = live & (other.left <= other.right);
  const Floats gap = floor(max(pixels.left, other.left) * (1.0F / kBinWidth)) -
                     floor(min(pixels.right, other.right) * (1.0F / kBinWidth));
  const Mask joined = twice & (gap <= 0.0F);
  pixels.left = select(joined, min(pixels.left, other.left), pixels.left);
  pixels.right = select(joined, max(pixels.right, other.right), pixels.right);
  addToBins(pixels, keys, firstSlot, live, lists);
  if (laneBits(twice & (gap > 0.0F)) != 0) addToBins(other, keys, firstSlot, twice & (gap > 0.0F), lists);
}

TERRAZZO_LANEWISE void projectGroup(const View& view, const GaussianDraw& draw, size_t index, int firstSlot,
                                    ProjectedSplats& splats, BinLists& lists) {
  const PackedGaussians& packed = *draw.packed;
  const GaussianGroup& group = packed.groups[index];
  const Floats3 center = inCameraFrame(draw.placement, group.position);
  const Projected seen =
      HWY_UNLIKELY(view.parallel || view.curved) ? throughLens(center, view) : throughPinhole(center, view);
  const Footprint shape(group, draw, view, seen);

  Floats peak = min(Floats(0.0F), group.log2Opacity + Floats(draw.log2OpacityScale)) + draw.log2Opacity;
  if (packed.antialiased) peak = peak - 0.5F * log2(min(shape.antialiasRatio(), kMaxAntialiasRatio));

  // Pixel centres are whole numbers from here on.
  const Floats x = seen.x * view.focal.x + (view.principal.x - 0.5F);
  const Floats y = seen.y * view.focal.y + (view.principal.y - 0.5F);
  const Floats reach = (peak - kLog2MinAlpha) * (1.002F / kHalfLog2E);  // squared, with room for the rough root
  const Floats halfWidth = roughSqrt(reach * shape.xx);
  const Floats halfHeight = roughSqrt(reach * shape.yy);
  const Rectangles pixels{max(ceil(x - halfWidth), 0.0F), max(ceil(y - halfHeight), 0.0F),
                          min(floor(x + halfWidth), view.width - 1.0F), min(floor(y + halfHeight), view.height - 1.0F)};
  // The limit on the variance also drops what is not a number.
  Mask live = (seen.depth > draw.placement.nearPlane) & (reach >= 0.0F) & (shape.xx + shape.yy < kMaxVariance) &
              (pixels.left <= pixels.right) & (pixels.top <= pixels.bottom);
  if (HWY_UNLIKELY(draw.cutouts.cuts())) live = live & maskOf(keptLanes(draw.cutouts, center));
  if (laneBits(live) == 0) return;

  const auto [a, b, c] = shape.whitening();
  Quads second{{c, peak}};
  const Floats3 sight = view.parallel ? Floats3(Vec3(0, 0, 1)) : center * roughInverse(seen.depth);
  Floats3 color = max(shColor(packed.shOf(index), draw.dcBasis, shDirection(draw, sight), draw.shDegree), 0.0F) *
                  draw.placement.tint;
  if (HWY_UNLIKELY(view.lights->withShadows))
    color = color * shadowDimming(*view.lights, {center, Floats3(0.0F), false});
  packColor(color, second.value[2], second.value[3]);
  auto* records = reinterpret_cast<float*>(&splats.records[firstSlot]);
  storeQuads({{x, y, a, b}}, records, 8);
  storeQuads(second, records + 4, 8);
  if (splats.withSurfaces)
    storeSurfaces(group, draw, shape.across, rescaled(cross(rescaled(seen.column), rescaled(seen.row))),
                  &splats.surfaces[firstSlot]);
  if (HWY_UNLIKELY(std::isfinite(view.period)))
    return addAroundSeam(view, x, halfWidth, pixels, bitsOf(seen.depth), firstSlot, live, lists);
  addToBins(pixels, bitsOf(seen.depth), firstSlot, live, lists);
}

}  // namespace

void projectGaussians(const Draws& draws, size_t begin, size_t end, ProjectedSplats& splats, BinLists& lists) {
  const std::vector<VisibleGroup>& visible = draws.gaussians.visible;
  for (size_t i = begin; i < end; ++i) {
    // Culling and small objects break the run of addresses that the processor would follow by itself.
    const VisibleGroup ahead = visible[std::min(i + kGroupsAhead, visible.size() - 1)];
    const PackedGaussians& packed = *draws.gaussians.draws[ahead.draw].packed;
    prefetch(&packed.groups[ahead.group], sizeof(GaussianGroup));
    prefetch(packed.shOf(ahead.group), packed.shPerGroup() * sizeof(ShortLanes));
    projectGroup(draws.view, draws.gaussians.draws[visible[i].draw], visible[i].group, static_cast<int>(i * kLanes),
                 splats, lists);
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(projectGaussians);

void projectGaussians(const Draws& draws, size_t begin, size_t end, ProjectedSplats& splats, BinLists& lists) {
  HWY_DYNAMIC_DISPATCH(projectGaussians)(draws, begin, end, splats, lists);
}

}  // namespace terrazzo::cpu
#endif
