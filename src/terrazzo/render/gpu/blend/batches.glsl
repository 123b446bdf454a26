// Walks a bin's list for one block of pixels, which a subgroup owns. Each lane tests one splat against the block, and
// those that overlap it form a batch. The kernel first defines kRows, the block's height, and kKeepsSlots.

const uint kPixelsPerLane = kBlockWidth * kRows / kLanes;

// The splats of a batch, unpacked.
shared vec4 shapes[kLanes];     // x, y, a, b
shared vec4 colors[kLanes];     // the colour, and c
shared vec2 strengths[kLanes];  // log2 of the peak alpha, and the depth
shared vec4 windows[kTriangleSplats ? 2 * kLanes : 1];
shared uvec4 surfaces[kSurfaces ? kLanes : 1];
shared uint slots[kKeepsSlots ? kLanes : 1];
shared vec2 ranges[kPlanes ? kLanes : 1];
shared vec4 planes[kPlanes ? kLanes : 1];

uvec2 blockCorner() { return gl_WorkGroupID.xy * uvec2(kBlockWidth, kRows); }

uvec2 pixelOfLane(uint nth) {
  const uint index = nth * kLanes + gl_SubgroupInvocationID;
  return blockCorner() + uvec2(index % kBlockWidth, index / kBlockWidth);
}

// To hide memory latency, each record is loaded one batch ahead, and its slot two batches ahead.
struct Walk {
  uint first;
  uint end;
  uint slot;
  uint nextSlot;
  Record record;
};

uint slotAhead(Uvec2s entries, Walk walk, uint batches) {
  return entries.at[min(walk.first + batches * kLanes + gl_SubgroupInvocationID, walk.end - 1)].y;
}

Walk startWalk(Uvec2s entries) {
  const uvec2 bin = blockCorner() / kBinSide;
  const uvec2 range = pass.binRanges.at[binIndex(currentView, bin.y * divideUp(pass.size.x, kBinSide) + bin.x)];
  Walk walk;
  walk.first = ~range.x;
  walk.end = range.y;
  if (walk.first < walk.end) {
    walk.slot = slotAhead(entries, walk, 0);
    walk.nextSlot = slotAhead(entries, walk, 1);
    walk.record = recordAt(walk.slot);
  }
  return walk;
}

void addToBatch(uint place, Record record, uint slot) {
  shapes[place] = record.shape;
  colors[place] = vec4(kFloatColors ? pass.splatColors.at[slot] : colorOf(record), thirdOf(record));
  strengths[place] = vec2(peakOf(record), depthOf(record));
  if (isTriangleSplat(record)) {
    windows[2 * place] = pass.windows.at[2 * slot];
    windows[2 * place + 1] = pass.windows.at[2 * slot + 1];
  }
  if (kSurfaces) surfaces[place] = pass.splatSurfaces.at[slot];
  if (kKeepsSlots) slots[place] = slot;
  if (kPlanes) planes[place] = pass.splatPlanes.at[slot];
}

// Replaces the batch by the next, and returns its size. With planes, it leaves out the splats that lie wholly behind
// `limit`.
uint nextBatch(Uvec2s entries, float limit, inout Walk walk) {
  bool touching = touches(walk.record, walk.slot, vec2(blockCorner()), vec2(kBlockWidth, kRows)) &&
                  walk.first + gl_SubgroupInvocationID < walk.end;
  vec2 range;
  if (kPlanes && touching) {
    range = pass.splatRanges.at[walk.slot];
    touching = range.x <= limit;
  }
  const uvec4 batch = subgroupBallot(touching);
  const uint place = subgroupBallotExclusiveBitCount(batch);
  subgroupBarrier();  // Other lanes may still be reading the last batch.
  if (touching) addToBatch(place, walk.record, walk.slot);
  if (kPlanes && touching) ranges[place] = range;
  walk.first += kLanes;
  walk.slot = walk.nextSlot;
  walk.record = recordAt(walk.slot);
  walk.nextSlot = slotAhead(entries, walk, 1);
  subgroupBarrier();
  return subgroupBallotBitCount(batch);
}

// One splat of the batch at one pixel.
struct SplatSample {
  vec3 color;
  float depth;  // of its centre
  float power;  // log2 of alpha before it is capped
  float alpha;
  vec2 whitened;  // for a Gaussian
  vec3 insets;    // for a triangle: from each edge, and 1 at the incentre
};

bool isTriangleAt(uint place) { return kTriangleSplats && colors[place].w < 0; }

SplatSample sampleSplat(vec2 at, uint place) {
  const vec4 shape = shapes[place];
  const vec4 color = colors[place];
  const vec2 strength = strengths[place];
  const vec2 offset = vec2(wrapped(at.x - shape.x), at.y - shape.y);
  const vec2 whitened = vec2(dot(shape.zw, offset), color.w * offset.y);
  float power = strength.x - whitened.x * whitened.x - whitened.y * whitened.y;
  vec3 insets = vec3(0);
  if (isTriangleAt(place)) {
    insets = windowOf(shape, windows[2 * place], windows[2 * place + 1]) * vec3(offset, 1);
    const float window = smallest(insets);
    power = window > 0 ? strength.x - color.w * log2(min(window, 1)) : -kFar;
  }
  const float alpha = power >= kLog2MinAlpha ? min(exp2(power), pass.maxAlpha) : 0;
  return SplatSample(color.rgb, strength.y, power, alpha, whitened, insets);
}
