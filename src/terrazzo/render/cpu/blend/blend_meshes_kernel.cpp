// Alpha blending of mesh fragments and of the depth buffer, interleaved with the splats in order of depth.
#include <algorithm>
#include <bit>
#include <cmath>

#include "terrazzo/render/cpu/blend/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/blend/blend_meshes_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/bin_stages-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// Returns the id of the fragment at which the weights add up to `needed`, among those with inverse depths from `from`
// down to `to`.
uint32_t idInDepthOrder(std::span<const Sheet> sheets, int lane, float from, float to, float needed) {
  struct Step {
    float nearness;
    float weight;
    uint32_t id;
  };
  static thread_local std::vector<Step> steps;
  steps.clear();
  for (const Sheet& sheet : sheets) {
    for (int s = 0; s < kSamples; ++s) {
      const Step step{sheet.nearness[s][lane], sheet.weight[s][lane], sheet.id};
      if (step.nearness > to && step.nearness <= from) steps.push_back(step);
    }
  }
  std::ranges::sort(steps, [](const Step& a, const Step& b) { return a.nearness > b.nearness; });
  uint32_t id = 0;
  for (auto step = steps.begin(); step != steps.end() && needed > 0; ++step) {
    needed -= step->weight;
    id = step->id;
  }
  return id;
}

HWY_NOINLINE void correctIds(Bin& bin, int block, std::span<const Sheet> sheets, float nearness, const Floats& before,
                             const Floats& throughSplats) {
  FloatLanes needed;
  store((before - kIdTransmittance) / throughSplats, needed);
  const Floats after = bin.canvas.colors[block].transmittance;
  for (uint32_t lanes = laneBits((before > kIdTransmittance) & (after <= kIdTransmittance)); lanes != 0;
       lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    bin.canvas.surfaces[block].id[lane] =
        static_cast<int32_t>(idInDepthOrder(sheets, lane, bin.meshes.blocks[block].blendedTo, nearness, needed[lane]));
  }
}

// In each pixel that has just become half covered, walks the samples that were blended last, from the nearest on, until
// their weights add up to `needed`.
HWY_NOINLINE void findMedianDepths(std::span<const Sheet> sheets, float from, float to, Floats needed, Mask walking,
                                   FloatLanes& medianDepth) {
  Floats passed = std::nextafter(from, std::numeric_limits<float>::infinity());
  while (laneBits(walking) != 0) {
    Floats next = 0.0F;
    for (const Sheet& sheet : sheets) {
      for (int s = 0; s < kSamples; ++s) {
        const Floats own = sheet.nearness[s];
        next = max(next, onlyWhere((passed > own) & (Floats(sheet.weight[s]) > 0.0F), own));
      }
    }
    for (const Sheet& sheet : sheets) {
      for (int s = 0; s < kSamples; ++s) {
        const Floats own = sheet.nearness[s];
        needed = needed - onlyWhere((passed > own) & (next <= own), sheet.weight[s]);
      }
    }
    walking = walking & (next > to);
    store(select(walking, 1.0F / next, Floats(medianDepth)), medianDepth);
    walking = walking & (needed > 0.0F);
    passed = next;
  }
}

// Returns the weight of the samples with inverse depths from `from` down to `to`. It adds their weighted depths to
// `depth`, and the weighted squares to `squaredDepth`.
template <bool kSurfaces>
TERRAZZO_LANEWISE Floats takeSamples(Sheet& sheet, float from, float to, Floats& depth, Floats& squaredDepth) {
  if (!kSurfaces && sheet.bounds.farthest > to && sheet.untouched) {
    sheet.bounds.nearest = 0;
    return (Floats(sheet.weight[0]) + sheet.weight[1]) + (Floats(sheet.weight[2]) + sheet.weight[3]);
  }
  Floats weight = 0.0F;
  Floats left = 0.0F;
#pragma GCC unroll 4
  for (int s = 0; s < kSamples; ++s) {
    const Floats own = sheet.nearness[s];
    const Mask reached = own > to;
    const Mask due = reached & (own <= (sheet.untouched ? std::numeric_limits<float>::infinity() : from));
    weight = weight + onlyWhere(due, sheet.weight[s]);
    if constexpr (kSurfaces) {
      const Floats distance = onlyWhere(due, 1.0F / own);
      const Floats weighted = distance * sheet.weight[s];
      depth = depth + weighted;
      squaredDepth = squaredDepth + weighted * distance;
    }
    left = max(left, exceptWhere(reached, own));
  }
  sheet.bounds.nearest = laneBits(left > 0.0F) == 0 ? 0 : largest(left);
  sheet.untouched = false;
  return weight;
}

template <bool kSurfaces>
TERRAZZO_LANEWISE void blendSheets(Bin& bin, int block, float nearness) {
  MeshBin& meshes = bin.meshes;
  MeshBlock& lists = meshes.blocks[block];
  Canvas::Color& color = bin.canvas.colors[block];
  const std::span<Sheet> sheets(meshes.sheets.begin() + lists.firstSheet, lists.endSheet - lists.firstSheet);
  const Floats before = color.transmittance;
  Floats throughMeshes = meshes.transmittance[block];
  const Floats throughSplats = before / max(throughMeshes, kTiny);
  Floats3 sum = color.sum;
  float next = 0;
  for (Sheet& sheet : sheets) {
    if (sheet.bounds.nearest > nearness) {
      Floats depth = 0.0F;
      Floats squaredDepth = 0.0F;
      const Floats weight = takeSamples<kSurfaces>(sheet, lists.blendedTo, nearness, depth, squaredDepth);
      const Floats share = weight * throughSplats;
      sum = sum + Floats3(sheet.color) * share;
      if constexpr (kSurfaces) {
        Canvas::Surface& surface = bin.canvas.surfaces[block];
        store(surface.depth + depth * throughSplats, surface.depth);
        store(surface.squaredDepth + squaredDepth * throughSplats, surface.squaredDepth);
        store(surface.normal + Floats3(sheet.normal) * share, surface.normal);
        const Floats through = throughMeshes * throughSplats;
        const Mask halved = (through > kIdTransmittance) & (through - share <= kIdTransmittance);
        store(select(halved, Ints(static_cast<int32_t>(sheet.id)), surface.id), surface.id);
      }
      throughMeshes = max(throughMeshes - weight, 0.0F);
    }
    next = std::max(next, sheet.bounds.nearest);
  }
  store(sum, color.sum);
  store(throughMeshes * throughSplats, color.transmittance);
  store(throughMeshes, meshes.transmittance[block]);
  if (kSurfaces && lists.idsInterleave) correctIds(bin, block, sheets, nearness, before, throughSplats);
  if (kSurfaces && bin.canvas.withMedianDepth) {
    const Mask halved = (before > kIdTransmittance) & (Floats(color.transmittance) <= kIdTransmittance);
    findMedianDepths(sheets, lists.blendedTo, nearness, (before - kIdTransmittance) / throughSplats, halved,
                     bin.canvas.surfaces[block].medianDepth);
  }
  meshes.nextNearness[block] = next;
  lists.blendedTo = nearness;
}

TERRAZZO_LANEWISE void blendPieces(Bin& bin, int block, float nearness) {
  MeshBin& meshes = bin.meshes;
  MeshBlock& lists = meshes.blocks[block];
  const size_t sheetsBefore = meshes.sheets.size();
  if (lists.firstSheet == kNone) resolveBlock(bin, block);
  if (bin.canvas.withSurfaces) {
    blendSheets<true>(bin, block, nearness);
  } else {
    blendSheets<false>(bin, block, nearness);
  }
  // Sheets that were shaded and blended in one go leave their memory, still in the cache, to the next block.
  if (meshes.nextNearness[block] == 0) meshes.sheets.shrinkTo(sheetsBefore);
}

// Every visible piece is in front of its pixel's depth buffer, so it is blended before the buffer terminates the pixel.
HWY_NOINLINE void blendPiecesAndDepthBuffer(Bin& bin, int block, float nearness) {
  MeshBin& meshes = bin.meshes;
  MeshBlock& lists = meshes.blocks[block];
  float& next = meshes.nextNearness[block];
  next = 0;
  if (lists.lastOpaque != kNone || lists.lastSeeThrough != kNone) {
    blendPieces(bin, block, nearness);
    if (next == 0) lists = {};  // its sheets may be gone
  }
  const Floats buffer = meshes.bufferNearness[block];
  const Mask ends = buffer > nearness;
  FloatLanes& transmittance = bin.canvas.colors[block].transmittance;
  store(Floats(meshes.reachingBuffer[block]) + onlyWhere(ends, Floats(transmittance)), meshes.reachingBuffer[block]);
  store(exceptWhere(ends, Floats(transmittance)), transmittance);
  next = std::max(next, largest(exceptWhere(ends, buffer)));
}

}  // namespace

void blendMeshesTo(Bin& bin, int block, float nearness) {
  if (HWY_UNLIKELY(bin.withDepthBuffer)) return blendPiecesAndDepthBuffer(bin, block, nearness);
  blendPieces(bin, block, nearness);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
