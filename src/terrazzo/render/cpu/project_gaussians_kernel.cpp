// Projection as in "3D Gaussian Splatting for Real-Time Radiance Field Rendering", sixteen splats at a time.
#include <bit>
#include <cmath>

#include "terrazzo/render/cpu/project.h"
#include "terrazzo/render/pixel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/project_gaussians_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/bins-inl.h"
#include "terrazzo/render/cpu/packed_color-inl.h"
#include "terrazzo/render/cpu/placement-inl.h"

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
TERRAZZO_LANEWISE Floats3 colorTowards(const Floats3& center, const GaussianDraw& draw, const ShortLanes* sh) {
  Floats3 color(0.5F);
  addTerm(sh, static_cast<float>(kShDc), color);
  const int degree = draw.packed->shDegree;
  if (degree < 1) return max(color, 0.0F);
  const auto [x, y, z] = transformed(draw.shFromCamera, center * roughInverseSqrt(dot(center, center)));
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

// How one screen coordinate moves along each column of the group's factor.
TERRAZZO_LANEWISE Floats3 screenAxis(const GaussianGroup& group, const Mat3& linear, int axis, const Floats& slope,
                                     const Floats& scale) {
  const Floats3 row = (Floats3(Vec3(linear[0][axis], linear[1][axis], linear[2][axis])) -
                       Floats3(Vec3(linear[0].z, linear[1].z, linear[2].z)) * slope) *
                      scale;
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

TERRAZZO_LANEWISE void projectGroup(const View& view, const GaussianDraw& draw, size_t index, int firstSlot,
                                    ProjectedSplats& splats, BinLists& lists) {
  const PackedGaussians& packed = *draw.packed;
  const GaussianGroup& group = packed.groups[index];
  const Floats3 center = inCameraFrame(draw.placement, group.position);
  const Floats nearness = 1.0F / center.z;
  const Floats3 toCenter(center.x * nearness, center.y * nearness, 1.0F);
  const Floats3 ray(clamp(toCenter.x, view.minSlope.x, view.maxSlope.x),
                    clamp(toCenter.y, view.minSlope.y, view.maxSlope.y), 1.0F);
  const Floats3 alongX = screenAxis(group, draw.placement.linear, 0, ray.x, nearness * view.focal.x);
  const Floats3 alongY = screenAxis(group, draw.placement.linear, 1, ray.y, nearness * view.focal.y);

  // The determinant as a sum of squares, which cannot cancel.
  const Floats3 across = cross(alongX, alongY);
  const Floats sharpDeterminant = dot(across, across);
  const Floats xx = dot(alongX, alongX) + kScreenFilterVariance;
  const Floats yy = dot(alongY, alongY) + kScreenFilterVariance;
  const Floats filterTerm = kScreenFilterVariance * (xx + yy - kScreenFilterVariance);

  Floats peak = group.log2Opacity + Floats(draw.log2Opacity);
  if (packed.antialiased) {
    constexpr float kMaxRatio = 1 / (kMinAntialiasFactor * kMinAntialiasFactor);
    peak = peak - 0.5F * log2(min(1.0F + filterTerm / sharpDeterminant, kMaxRatio));
  }

  // Pixel centres are whole numbers from here on.
  const Floats x = toCenter.x * view.focal.x + (view.principal.x - 0.5F);
  const Floats y = toCenter.y * view.focal.y + (view.principal.y - 0.5F);
  const Floats reach = (peak - kLog2MinAlpha) * (1.002F / kHalfLog2E);  // squared, with room for the rough root
  const Floats halfWidth = roughSqrt(reach * xx);
  const Floats halfHeight = roughSqrt(reach * yy);
  const Rectangles pixels{max(ceil(x - halfWidth), 0.0F), max(ceil(y - halfHeight), 0.0F),
                          min(floor(x + halfWidth), view.width - 1.0F), min(floor(y + halfHeight), view.height - 1.0F)};
  constexpr float kMaxVariance = 1e36F;  // also drops what is not a number
  const Mask live = (center.z > draw.placement.nearPlane) & (reach >= 0.0F) & (xx + yy < kMaxVariance) &
                    (pixels.left <= pixels.right) & (pixels.top <= pixels.bottom);
  if (laneBits(live) == 0) return;

  const Floats inverseYy = 1.0F / yy;
  const Floats a = inverseSqrt(min((sharpDeterminant + filterTerm) * inverseYy, kMaxVariance) * (1 / kHalfLog2E));
  Quads second{{inverseSqrt(yy * (1 / kHalfLog2E)), peak}};
  packColor(colorTowards(toCenter, draw, packed.shOf(index)), second.value[2], second.value[3]);
  auto* records = reinterpret_cast<float*>(&splats.records[firstSlot]);
  storeQuads({{x, y, a, -a * dot(alongX, alongY) * inverseYy}}, records, 8);
  storeQuads(second, records + 4, 8);
  if (splats.withSurfaces) storeSurfaces(group, draw, across, ray, &splats.surfaces[firstSlot]);
  addToBins(pixels, bitsOf(center.z), firstSlot, live, lists);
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
