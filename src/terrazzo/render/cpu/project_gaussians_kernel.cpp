// Projection as in "3D Gaussian Splatting for Real-Time Radiance Field Rendering", sixteen splats at a time.
#include <bit>
#include <cmath>

#include "terrazzo/render/cpu/project.h"
#include "terrazzo/render/pixel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/project_gaussians_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/bins-inl.h"
#include "terrazzo/render/cpu/lens-inl.h"
#include "terrazzo/render/cpu/packed_color-inl.h"
#include "terrazzo/render/cpu/placement-inl.h"
#include "terrazzo/render/cpu/shadow-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

constexpr size_t kGroupsAhead = 2;
constexpr float kHalfLog2E = 0.72134752F;  // exp(-r^2 / 2) = exp2(-kHalfLog2E r^2)

// `sh` is the coefficient's three channels.
TERRAZZO_LANEWISE void addTerm(const ShortLanes* sh, const Floats& basis, Floats3& color) {
  color = color + Floats3(loadHalves(sh[0]), loadHalves(sh[1]), loadHalves(sh[2])) * basis;
}

// The basis is that of shBasis().
TERRAZZO_LANEWISE Floats3 colorTowards(const Floats3& sight, const GaussianDraw& draw, const ShortLanes* sh) {
  Floats3 color(0.5F);
  addTerm(sh, draw.dcBasis, color);
  const int degree = draw.shDegree;
  if (degree < 1) return max(color, 0.0F);
  const auto [x, y, z] = transformed(draw.shFromCamera, sight * roughInverseSqrt(dot(sight, sight)));
  addTerm(sh + 3, -0.48860251F * y, color);
  addTerm(sh + 6, 0.48860251F * z, color);
  addTerm(sh + 9, -0.48860251F * x, color);
  if (degree < 2) return max(color, 0.0F);
  const Floats xx = x * x;
  const Floats yy = y * y;
  const Floats zz = z * z;
  const Floats xy = x * y;
  addTerm(sh + 12, 1.09254843F * xy, color);
  addTerm(sh + 15, -1.09254843F * y * z, color);
  addTerm(sh + 18, 0.94617470F * zz - 0.31539157F, color);
  addTerm(sh + 21, -1.09254843F * x * z, color);
  addTerm(sh + 24, 0.54627422F * (xx - yy), color);
  if (degree < 3) return max(color, 0.0F);
  const Floats tesseral = 0.45704580F - 2.28522900F * zz;
  addTerm(sh + 27, -0.59004359F * y * (3.0F * xx - yy), color);
  addTerm(sh + 30, 2.89061144F * xy * z, color);
  addTerm(sh + 33, tesseral * y, color);
  addTerm(sh + 36, z * (1.86588166F * zz - 1.11952900F), color);
  addTerm(sh + 39, tesseral * x, color);
  addTerm(sh + 42, 1.44530572F * z * (xx - yy), color);
  addTerm(sh + 45, -0.59004359F * x * (xx - 3.0F * yy), color);
  return max(color, 0.0F);
}

// How the screen coordinate with this gradient moves along each column of the group's factor.
TERRAZZO_LANEWISE Floats3 screenAxis(const GaussianGroup& group, const Mat3& linear, const Floats3& gradient) {
  const Floats3 row = transformed(glm::transpose(linear), gradient);
  return {row.x * group.xx + row.y * group.yx + row.z * group.zx, row.y * group.yy + row.z * group.zy,
          row.z * group.zz};
}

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
  const Floats3 alongX = screenAxis(group, draw.placement.linear, seen.column * (view.focal.x * draw.splatScale));
  const Floats3 alongY = screenAxis(group, draw.placement.linear, seen.row * (view.focal.y * draw.splatScale));

  // The determinant as a sum of squares, which keeps long needles thin.
  const Floats3 across = cross(alongX, alongY);
  const Floats sharpDeterminant = dot(across, across);
  const Floats xx = dot(alongX, alongX) + draw.filterVariance;
  const Floats yy = dot(alongY, alongY) + draw.filterVariance;
  const Floats filterTerm = draw.filterVariance * (xx + yy - draw.filterVariance);

  Floats peak = min(Floats(0.0F), group.log2Opacity + Floats(draw.log2OpacityScale)) + draw.log2Opacity;
  if (packed.antialiased) {
    constexpr float kMaxRatio = 1 / (kMinAntialiasFactor * kMinAntialiasFactor);
    peak = peak - 0.5F * log2(min(1.0F + filterTerm / sharpDeterminant, kMaxRatio));
  }

  // Pixel centres are whole numbers from here on.
  const Floats x = seen.x * view.focal.x + (view.principal.x - 0.5F);
  const Floats y = seen.y * view.focal.y + (view.principal.y - 0.5F);
  const Floats reach = (peak - kLog2MinAlpha) * (1.002F / kHalfLog2E);  // squared, with room for the rough root
  const Floats halfWidth = roughSqrt(reach * xx);
  const Floats halfHeight = roughSqrt(reach * yy);
  const Rectangles pixels{max(ceil(x - halfWidth), 0.0F), max(ceil(y - halfHeight), 0.0F),
                          min(floor(x + halfWidth), view.width - 1.0F), min(floor(y + halfHeight), view.height - 1.0F)};
  constexpr float kMaxVariance = 1e36F;  // also drops what is not a number
  Mask live = (seen.depth > draw.placement.nearPlane) & (reach >= 0.0F) & (xx + yy < kMaxVariance) &
              (pixels.left <= pixels.right) & (pixels.top <= pixels.bottom);
  if (HWY_UNLIKELY(draw.cutouts.cuts())) live = live & maskOf(keptLanes(draw.cutouts, center));
  if (laneBits(live) == 0) return;

  const Floats inverseYy = 1.0F / yy;
  const Floats a = inverseSqrt(min((sharpDeterminant + filterTerm) * inverseYy, kMaxVariance) * (1 / kHalfLog2E));
  Quads second{{inverseSqrt(yy * (1 / kHalfLog2E)), peak}};
  const Floats3 sight = view.parallel ? Floats3(Vec3(0, 0, 1)) : center * roughInverse(seen.depth);
  Floats3 color = colorTowards(sight, draw, packed.shOf(index)) * draw.placement.tint;
  if (HWY_UNLIKELY(view.lights->withShadows))
    color = color * shadowDimming(*view.lights, {center, Floats3(0.0F), false});
  packColor(color, second.value[2], second.value[3]);
  auto* records = reinterpret_cast<float*>(&splats.records[firstSlot]);
  storeQuads({{x, y, a, -a * dot(alongX, alongY) * inverseYy}}, records, 8);
  storeQuads(second, records + 4, 8);
  if (splats.withSurfaces)
    storeSurfaces(group, draw, across, rescaled(cross(rescaled(seen.column), rescaled(seen.row))),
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
