// Shades a block's mesh fragments, and computes their blending weights. Splats attenuate all of a pixel's samples
// alike, so these weights can be computed without them.
#include <algorithm>

#include "terrazzo/render/cpu/blend/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/blend/resolve_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/bin_stages-inl.h"
#include "terrazzo/render/cpu/shadow/shadow-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// Adds a piece to the earliest sheet that keeps the order of each pixel's pieces. The pieces of one draw are
// consecutive.
TERRAZZO_LANEWISE void planPiece(int32_t index, MeshBin& meshes) {
  Piece& piece = meshes.pieces[index];
  const MeshDraw* draw = meshes.triangles[piece.triangle].draw;
  const uint32_t lanes = lanesWithAny(piece.visible);
  Pool<SheetPlan>& plans = meshes.plans;
  size_t chosen = plans.size();
  while (chosen > 0 && plans[chosen - 1].draw == draw && (plans[chosen - 1].lanes & lanes) == 0) --chosen;
  const SampleMask covered = piece.covered & lanes * kEachSample;
  if (chosen == plans.size()) {
    plans.add() = {draw, covered, piece.visible, lanes, index, -static_cast<int32_t>(chosen), piece.bounds};
    piece.next = kNone;
    return;
  }
  SheetPlan& plan = plans[chosen];
  plan.covered |= covered;
  plan.visible |= piece.visible;
  plan.lanes |= lanes;
  plan.bounds = {std::max(plan.bounds.nearest, piece.bounds.nearest),
                 std::min(plan.bounds.farthest, piece.bounds.farthest)};
  piece.next = std::exchange(plan.firstPiece, index);
}

// Groups the transparent pieces into plans, sorted by their nearest bounds.
void planSeeThrough(const MeshBlock& lists, MeshBin& meshes) {
  meshes.plans.clear();
  for (int32_t index = lists.lastSeeThrough; index != kNone;) {
    planPiece(std::exchange(index, meshes.pieces[index].next), meshes);
  }
  std::sort(meshes.plans.begin(), meshes.plans.end(), [](const SheetPlan& a, const SheetPlan& b) {
    return a.bounds.nearest != b.bounds.nearest ? a.bounds.nearest > b.bounds.nearest : a.order < b.order;
  });
}

void planOpaque(const MeshBlock& lists, MeshBin& meshes) {
  meshes.plans.clear();
  SampleMask taken = 0;
  for (int32_t index = lists.lastOpaque; index != kNone && taken != kAllSamples;) {
    Piece& piece = meshes.pieces[index];
    const int32_t current = std::exchange(index, piece.next);
    piece.visible &= ~taken;
    taken |= piece.visible;
    if (piece.visible != 0) planPiece(current, meshes);
  }
}

// Each sample's transmittance through the transparent sheets that lie wholly in front.
struct Transmittances {
  Floats atSample[kSamples];

  TERRAZZO_LANEWISE void dimBy(const Sheet& sheet) {
#pragma GCC unroll 4
    for (int s = 0; s < kSamples; ++s) {
      atSample[s] = atSample[s] - onlyWhere(sheet.nearness[s] > Floats(0.0F), atSample[s] * sheet.alpha);
    }
  }

  TERRAZZO_LANEWISE bool opaque() const {
    const Floats most = max(max(atSample[0], atSample[1]), max(atSample[2], atSample[3]));
    return laneBits(most > kOpaqueTransmittance / 2) == 0;
  }
};

HWY_NOINLINE Sheet& addSheet(const SheetPlan& plan, const Transmittances& front, int block, Bin& bin) {
  MeshBin& meshes = bin.meshes;
  Sheet& sheet = meshes.sheets.add();
  sheet.visible = plan.visible;
  sheet.bounds = plan.bounds;
  sheet.order = plan.order;
  sheet.surface = kNone;
  sheet.id = plan.draw->placement.id;
  Fragments fragments;
  interpolateFragments(plan, block, bin, fragments, sheet);
  shadeFragments(bin, *plan.draw, fragments, sheet);
  const Floats share = sheet.alpha * Floats(1.0F / kSamples);
#pragma GCC unroll 4
  for (int s = 0; s < kSamples; ++s) {
    store(onlyWhere(sheet.nearness[s] > Floats(0.0F), front.atSample[s] * share), sheet.weight[s]);
  }
  return sheet;
}

// At each sample that both sheets cover, the nearer one attenuates the other.
TERRAZZO_LANEWISE void dimEachOther(Sheet& first, Sheet& second) {
  const float tie = first.order < second.order ? 1 / kTieRatio : kTieRatio;
#pragma GCC unroll 4
  for (int s = 0; s < kSamples; ++s) {
    const Mask firstInFront = first.nearness[s] > second.nearness[s] * Floats(tie);
    const Floats firstWeight = first.weight[s];
    const Floats secondWeight = second.weight[s];
    store(firstWeight - exceptWhere(firstInFront, firstWeight * second.alpha), first.weight[s]);
    store(secondWeight - onlyWhere(firstInFront, secondWeight * first.alpha), second.weight[s]);
  }
}

// Only sheets whose depth ranges overlap are compared, so the cost is linear in the number of separate layers.
TERRAZZO_LANEWISE void addSeeThroughSheets(int block, Bin& bin, Transmittances& front) {
  MeshBin& meshes = bin.meshes;
  planSeeThrough(meshes.blocks[block], meshes);
  size_t passed = meshes.sheets.size();
  for (const SheetPlan& plan : meshes.plans) {
    const auto inFront = [&](size_t index) {
      return meshes.sheets[index].bounds.farthest > plan.bounds.nearest * kTieRatio;
    };
    for (; passed < meshes.sheets.size() && inFront(passed); ++passed) {
      front.dimBy(meshes.sheets[passed]);
      if (front.opaque()) return;
    }
    Sheet& sheet = addSheet(plan, front, block, bin);
    if (laneBits(sheet.alpha > Floats(0.0F)) == 0) {
      meshes.sheets.shrinkTo(meshes.sheets.size() - 1);
      continue;
    }
    for (Sheet* other = &meshes.sheets[passed]; other != &sheet; ++other) {
      if ((other->visible & sheet.visible) != 0) dimEachOther(*other, sheet);
    }
  }
  if (meshes.blocks[block].lastOpaque == kNone) return;
  for (; passed < meshes.sheets.size(); ++passed) front.dimBy(meshes.sheets[passed]);
}

// `depth` may hold anything where `light` is 0.
TERRAZZO_LANEWISE Stop& addStop(const Floats& light, const Floats& depth, MeshBin& meshes) {
  Stop& stop = meshes.stops.add();
  store(light, stop.light);
  store(onlyWhere(light > 0.0F, depth * kTieRatio), stop.depth);
  return stop;
}

// Returns the light that the sheet stops.
TERRAZZO_LANEWISE Floats addStop(const Sheet& sheet, Bin& bin) {
  const Floats weight = (Floats(sheet.weight[0]) + sheet.weight[1]) + (Floats(sheet.weight[2]) + sheet.weight[3]);
  if (laneBits(weight > 0.0F) == 0) return 0.0F;
  Stop& stop = addStop(weight, sheet.centerDepth, bin.meshes);
  if (sheet.surface == kNone) {
    stop.color = sheet.color;
  } else {
    bin.meshes.unlit[sheet.surface].stop = static_cast<int32_t>(bin.meshes.stops.size() - 1);
  }
  stop.id = sheet.id;
  stop.isDepthBuffer = false;
  if (!bin.canvas.withSurfaces) return weight;
  Floats depth = 0.0F;
#pragma GCC unroll 4
  for (int s = 0; s < kSamples; ++s) {
    const Floats own = sheet.weight[s];
    depth = depth + onlyWhere(own > 0.0F, own / sheet.nearness[s]);
  }
  store(weight, stop.weight);
  store(onlyWhere(weight > 0.0F, depth / weight), stop.meanDepth);
  stop.normal = sheet.normal;
  return weight;
}

// Every piece is in front of the depth buffer, which stops what they leave. Returns that light.
HWY_NOINLINE Floats addDepthBuffer(const Floats& left, int block, Bin& bin) {
  FloatLanes nearness;
  loadDepthBuffer(bin, block, nearness);
  const Floats light = onlyWhere(Floats(nearness) > 0.0F, left);
  if (laneBits(light > 0.0F) != 0) addStop(light, 1.0F / Floats(nearness), bin.meshes).isDepthBuffer = true;
  return light;
}

}  // namespace

void resolveBlock(Bin& bin, int block) {
  MeshBin& meshes = bin.meshes;
  MeshBlock& lists = meshes.blocks[block];
  meshes.sheets.clear();
  Transmittances front{{1.0F, 1.0F, 1.0F, 1.0F}};
  if (lists.lastSeeThrough != kNone) addSeeThroughSheets(block, bin, front);
  if (lists.lastOpaque != kNone && !front.opaque()) {
    planOpaque(lists, meshes);
    for (const SheetPlan& plan : meshes.plans) addSheet(plan, front, block, bin);
  }
  lists.firstStop = static_cast<int32_t>(meshes.stops.size());
  Floats left = 1.0F;
  for (const Sheet& sheet : meshes.sheets) left = left - addStop(sheet, bin);
  left = max(left, 0.0F);
  if (bin.withDepthBuffer) left = left - addDepthBuffer(left, block, bin);
  lists.endStop = static_cast<int32_t>(meshes.stops.size());
  store(0.0F, meshes.gaps[block].nearest);
  store(1.0F, meshes.gaps[block].settled);
  store(left, meshes.gaps[block].unstopped);
  // The next block is likely to overfill the batch.
  if (meshes.unlit.size() + meshes.sheets.size() > kLightingBatch) lightSurfaces(bin);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
