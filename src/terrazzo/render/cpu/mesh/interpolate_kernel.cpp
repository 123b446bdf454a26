// Perspective-correct interpolation of a mesh's vertex attributes, at the centroid of each pixel's covered samples.
#include <bit>

#include "terrazzo/render/cpu/blend/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/mesh/interpolate_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/bin_stages-inl.h"
#include "terrazzo/render/cpu/mesh/blocks-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// Finds the mean of the covered samples, relative to each pixel's corner.
TERRAZZO_LANEWISE void centroidOf(SampleMask covered, Floats& x, Floats& y) {
  static constexpr auto kMeanOf = [](const std::array<double, kSamples>& places) {
    return makeLanes<float>([&](unsigned samples) {
      double sum = 0;
      for (int s = 0; s < kSamples; ++s) sum += (samples >> s & 1) * places[s];
      return samples == 0 ? 0.5 : sum / std::popcount(samples);
    });
  };
  static constexpr FloatLanes kMeanX = kMeanOf(kSampleX);
  static constexpr FloatLanes kMeanY = kMeanOf(kSampleY);
  Ints samples = 0;
#pragma GCC unroll 4
  for (int s = 0; s < kSamples; ++s) samples = select(maskOf(lanesAt(covered, s)), samples | 1 << s, samples);
  x = lookUp(kMeanX, samples);
  y = lookUp(kMeanY, samples);
}

TERRAZZO_LANEWISE void merge(const Mask& lanes, const Floats& values, FloatLanes& into) {
  store(select(lanes, values, into), into);
}

TERRAZZO_LANEWISE const Plane* attributesOf(BinTriangle& triangle, bool withNormal, MeshBin& meshes) {
  if (triangle.firstAttribute < 0) {
    triangle.firstAttribute = static_cast<int32_t>(meshes.attributes.size());
    setUpAttributes(triangle, withNormal, &meshes.attributes.add(triangle.draw->attributes.count));
  }
  return &meshes.attributes[triangle.firstAttribute];
}

// The first piece fills every lane, so that none is left without a value.
template <class Block>
TERRAZZO_LANEWISE void interpolate(const SheetPlan& plan, int block, Bin& bin, Fragments& fragments, Sheet& sheet) {
  MeshBin& meshes = bin.meshes;
  const AttributeLayout& layout = plan.draw->attributes;
  const bool withNormal = plan.draw->showsNormal || bin.withNormals;
  Floats x;
  Floats y;
  centroidOf(plan.covered, x, y);
  store(rayAt(bin, block, x, y), fragments.ray);
  fragments.lanes = plan.lanes;
  fragments.block = block;

  Floats nearness[kSamples] = {0.0F, 0.0F, 0.0F, 0.0F};
  // These stay in registers, since a load has to wait until a masked store is complete.
  Floats center = 0.0F;
  Floats atCentroid = 0.0F;
  Floats3 normal(0.0F);
  for (int32_t index = plan.firstPiece; index != kNone; index = meshes.pieces[index].next) {
    const Piece& piece = meshes.pieces[index];
    BinTriangle& triangle = meshes.triangles[piece.triangle];
    const Plane* planes = attributesOf(triangle, withNormal, meshes);
    const Mask lanes = maskOf(index == plan.firstPiece ? kAllLanes : lanesWithAny(piece.visible));
    const Block pixels(bin, triangle, block);
    atCentroid = select(lanes, pixels.valueAt(triangle.nearness, x, y), atCentroid);
    if (withNormal) {
      normal = select(
          lanes,
          Floats3(pixels.valueAt(planes[0], x, y), pixels.valueAt(planes[1], x, y), pixels.valueAt(planes[2], x, y)),
          normal);
    }
    center = select(lanes, pixels.nearnessAt(0.5F, 0.5F), center);
    store(select(lanes, Ints(static_cast<int32_t>(triangle.index)), fragments.faces), fragments.faces);
    if (triangle.parallel) merge(lanes, pixels.valueAt(triangle.depth, x, y), fragments.ray[2]);
    for (int k = 3; k < layout.count; ++k) {
      merge(lanes, pixels.valueAt(planes[k], x, y), fragments.attributes[k]);
    }
    for (size_t set = 0; set < layout.uvs.size(); ++set) {
      if (layout.uvs[set] == AttributeLayout::kAbsent) continue;
#pragma GCC unroll 2
      for (int axis = 0; axis < 2; ++axis) {
        merge(lanes, pixels.step(planes[layout.uvs[set]], axis), fragments.uvSteps[set][2 * axis]);
        merge(lanes, pixels.step(planes[layout.uvs[set] + 1], axis), fragments.uvSteps[set][2 * axis + 1]);
        merge(lanes, pixels.step(triangle.nearness, axis), fragments.nearnessSteps[axis]);
      }
    }
    if (!plan.draw->seeThrough) continue;
#pragma GCC unroll 4
    for (int s = 0; s < kSamples; ++s) nearness[s] = select(lanes, nearnessAtSample(pixels, s), nearness[s]);
  }

  store(atCentroid, fragments.nearness);
  store(normal.x, fragments.attributes[0]);
  store(normal.y, fragments.attributes[1]);
  store(normal.z, fragments.attributes[2]);
  const Floats shaded = plan.draw->parallel ? 1.0F / Floats(fragments.ray[2]) : atCentroid;
  store(1.0F / clamp(center, shaded * (1 / (1 + kMostCenterShift)), shaded * (1 / (1 - kMostCenterShift))),
        sheet.centerDepth);
#pragma GCC unroll 4
  for (int s = 0; s < kSamples; ++s) {
    const Floats own = plan.draw->seeThrough ? nearness[s] : Floats(meshes.opaque[block][s]);
    store(onlyWhere(maskOf(lanesAt(plan.visible, s)), own), sheet.nearness[s]);
  }
}

}  // namespace

void interpolateFragments(const SheetPlan& plan, int block, Bin& bin, Fragments& fragments, Sheet& sheet) {
  if (bin.draws->view.curved) return interpolate<CurvedBlock>(plan, block, bin, fragments, sheet);
  interpolate<FlatBlock>(plan, block, bin, fragments, sheet);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
