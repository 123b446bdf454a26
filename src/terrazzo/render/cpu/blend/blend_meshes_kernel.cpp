// Adds the mesh fragments to the canvas, with the light that the splats have left to them.
#include <limits>

#include "terrazzo/render/cpu/blend/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/blend/blend_meshes_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/bin_stages-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

constexpr float kNever = std::numeric_limits<float>::infinity();

// Takes from each stop that is not passed what the splats have taken from the block since it was last settled.
TERRAZZO_LANEWISE void settle(Bin& bin, int block) {
  MeshBin& meshes = bin.meshes;
  Gap& gap = meshes.gaps[block];
  const Floats kept = Floats(bin.canvas.colors[block].transmittance) / max(gap.settled, kTiny);
  for (Stop& stop : meshes.stopsOf(block))
    store(select(Floats(stop.depth) > gap.nearest, stop.light * kept, Floats(stop.light)), stop.light);
  store(gap.unstopped * kept, gap.unstopped);
}

TERRAZZO_LANEWISE void addLight(const Stop& stop, const Floats& light, Canvas& canvas, int block) {
  store(canvas.colors[block].sum + Floats3(stop.color) * light, canvas.colors[block].sum);
  if (!canvas.withSurfaces) return;
  Canvas::Surface& surface = canvas.surfaces[block];
  const Floats depth = stop.meanDepth * light;
  store(surface.depth + depth, surface.depth);
  store(surface.squaredDepth + stop.meanDepth * depth, surface.squaredDepth);
  store(surface.normal + Floats3(stop.normal) * light, surface.normal);
}

// Walks each pixel's stops from the nearest on, as findMeshId() of reference/blend.cpp does. It uses up their weights.
HWY_NOINLINE void findMeshIds(std::span<Stop> stops, const Floats& transmittance, Canvas::Surface& surface) {
  const Mask lacksId = (Floats(surface.medianDepth) <= 0.0F) & (transmittance <= kIdTransmittance);
  Floats throughMeshes = 1.0F;
  Ints last = -1;
  for (Mask walking = maskOf(kAllLanes); laneBits(walking) != 0;) {
    Floats depth = kNever;
    Floats weight = 0.0F;
    Floats light = 0.0F;
    Ints id = 0;
    Ints chosen = -1;
    for (int32_t index = 0; index < std::ssize(stops); ++index) {
      Stop& stop = stops[index];
      if (stop.isDepthBuffer) continue;
      const Floats own = exceptWhere(last == index, Floats(stop.weight));
      store(own, stop.weight);
      const Mask isNearer = (own > 0.0F) & (stop.depth * Floats(kTieRatio) < depth);
      depth = select(isNearer, Floats(stop.depth), depth);
      weight = select(isNearer, own, weight);
      light = select(isNearer, Floats(stop.light), light);
      id = select(isNearer, Ints(static_cast<int32_t>(stop.id)), id);
      chosen = select(isNearer, Ints(index), chosen);
    }
    walking = walking & (weight > 0.0F);
    const Floats before = throughMeshes * light / max(weight, kTiny);
    const Floats after = before - light;
    const Mask takes = walking & (lacksId | ((before > kIdTransmittance) & (after <= kIdTransmittance)));
    store(select(takes, id, Ints(surface.id)), surface.id);
    store(select(takes, depth * (1 / kTieRatio), Floats(surface.medianDepth)), surface.medianDepth);
    walking = walking & (after > kIdTransmittance);
    throughMeshes = throughMeshes - weight;
    last = chosen;
  }
}

TERRAZZO_LANEWISE void finishBlock(Bin& bin, int block) {
  MeshBin& meshes = bin.meshes;
  settle(bin, block);
  Floats left = meshes.gaps[block].unstopped;
  for (const Stop& stop : meshes.stopsOf(block)) {
    if (stop.isDepthBuffer) {
      left = left + stop.light;
    } else {
      addLight(stop, stop.light, bin.canvas, block);
    }
  }
  store(left, bin.canvas.colors[block].transmittance);
  if (bin.canvas.withIds) findMeshIds(meshes.stopsOf(block), left, bin.canvas.surfaces[block]);
}

}  // namespace

void blendMeshesTo(Bin& bin, int block, float depth) {
  MeshBin& meshes = bin.meshes;
  if (meshes.blocks[block].firstStop == kNone) resolveBlock(bin, block);
  lightSurfaces(bin);
  settle(bin, block);
  Floats left = meshes.gaps[block].unstopped;
  Floats next = kNever;
  for (Stop& stop : meshes.stopsOf(block)) {
    const Mask isDue = Floats(stop.depth) < depth;
    addLight(stop, onlyWhere(isDue, Floats(stop.light)), bin.canvas, block);
    store(exceptWhere(isDue, Floats(stop.light)), stop.light);
    left = left + stop.light;
    next = select(isDue, next, min(next, stop.depth));
  }
  store(left, bin.canvas.colors[block].transmittance);
  store(left, meshes.gaps[block].settled);
  store(next, meshes.gaps[block].farthest);
}

void finishMeshes(Bin& bin, int row) {
  MeshBin& meshes = bin.meshes;
  const int first = row * kBlocksAcross;
  const int end = first + bin.canvas.columns();
  const size_t stopsBefore = meshes.stops.size();
  for (int block = first; block < end; ++block) {
    const MeshBlock& lists = meshes.blocks[block];
    if (lists.firstStop == kNone && (lists.lastOpaque != kNone || lists.lastSeeThrough != kNone) &&
        anyAbove(bin.canvas.colors[block].transmittance, kOpaqueTransmittance))
      resolveBlock(bin, block);
  }
  lightSurfaces(bin);
  for (int block = first; block < end; ++block) {
    if (meshes.blocks[block].firstStop != kNone) finishBlock(bin, block);
  }
  // Stops that were made just now leave their memory, still in the cache, to the next row.
  meshes.stops.shrinkTo(stopsBefore);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
