// Tile binning: emits the (bin, splat) entries. A thread takes one bin of one splat's bounding box, so a splat that
// fills the screen stalls nothing. It keeps the entry only if the splat really overlaps that bin. A workgroup
// makes one block of the sort that follows, so it also counts the digits for that sort's first pass.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/bin/keys.glsl"
#include "terrazzo/render/gpu/bin/histogram.glsl"
#include "terrazzo/render/gpu/project/records.glsl"

TERRAZZO_CALL(BinCall);

// Every splat has an entry, so a block of entries has no more splats than this.
shared uint offsets[kKeysPerBlock];

// Returns the last of those splats whose entries start at or before `entry`.
uint ownerOf(uint entry) {
  uint owner = 0;
  [[unroll]] for (uint stride = kKeysPerBlock / 2; stride > 0; stride /= 2) {
    if (offsets[owner + stride] <= entry) owner += stride;
  }
  return owner;
}

void main() {
  const uint splats = splatsInView();
  const uint count = min(call.entryCounter.value.count, call.entryCapacity);
  const uint binsAcross = divideUp(pass.size.x, kBinSide);
  const uint block = blockIndex();
  const uint blocks = divideUp(count, kKeysPerBlock);
  if (block >= blocks) return;
  const uint firstSplat = call.firsts.at[block];
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i) {
    const uint nth = i * kThreads + threadIndex();
    offsets[nth] = firstSplat + nth < splats ? call.offsets.at[firstSplat + nth] : kNone;
  }
  clearTally();
  barrier();
  // The results are stored after all have been loaded, since a load may not pass a store.
  uvec2 entries[kKeysPerThread];
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i) {
    const uint entry = min(block * kKeysPerBlock + i * kThreads + threadIndex(), count - 1);
    const uint owner = ownerOf(entry);
    const uint both = call.order.at[firstSplat + owner];
    const uint slot = withoutView(both);
    enterView(viewIn(both));
    const uvec2 box = pass.boxes.at[slot];
    const uint columns = unpackPair(box.y).x;
    const uint nth = entry - offsets[owner];
    const uvec2 bin = unpackPair(box.x) + uvec2(nth % columns, nth / columns);
    const bool shows = touches(recordAt(slot), slot, vec2(bin * kBinSide), vec2(kBinSide));
    entries[i] = uvec2(shows ? withView(bin.y * binsAcross + bin.x) : kNone, slot);
  }
  uint digits[kKeysPerThread];
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i) {
    const uint entry = block * kKeysPerBlock + i * kThreads + threadIndex();
    if (entry < count) call.entries.at[entry] = entries[i];
    digits[i] = entry < count && entries[i].x != kNone ? entries[i].x % kDigits : kNone;
  }
  storeHistogram(digits, call.histograms, call.digits, block, blocks);
}
