// The third step of a radix sort pass: moves each key to its place. A block is first sorted in shared memory, so that
// keys of one digit are written together.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/workgroup.glsl"
#include "terrazzo/render/gpu/bin/keys.glsl"
#include "terrazzo/render/gpu/bin/radix.glsl"

// How many keys of each digit each subgroup has, and then where in the sorted block its first one goes.
shared uint places[kSubgroups][kDigits];
shared uint blockToList[kDigits];
shared uvec2 sortedBlock[kKeysPerBlock];

// Returns how many keys with this digit precede this lane's in the subgroup, and adds this round's keys to `places`.
uint rankInSubgroup(bool present, uint digit) {
  uvec4 peers = subgroupBallot(present);
  [[unroll]] for (int bit = 0; bit < kDigitBits; ++bit) {
    const bool isSet = bitfieldExtract(digit, bit, 1) != 0;
    const uvec4 withBit = subgroupBallot(isSet);
    peers &= isSet ? withBit : ~withBit;
  }
  const uint earlierRounds = places[gl_SubgroupID][digit];
  const uint earlierLanes = subgroupBallotExclusiveBitCount(peers);
  subgroupBarrier();
  if (present && earlierLanes == 0) places[gl_SubgroupID][digit] = earlierRounds + subgroupBallotBitCount(peers);
  subgroupBarrier();
  return earlierRounds + earlierLanes;
}

// Returns how many keys the block has, and how many the whole list.
uvec2 findPlaces(uint block, uint blocks) {
  uvec2 soFar = uvec2(0);
  for (uint first = 0; first < kDigits; first += kThreads) {
    const uint digit = first + threadIndex();
    uint inBlock = 0;
    [[unroll]] for (uint subgroup = 0; subgroup < kSubgroups; ++subgroup)
      inBlock += places[subgroup][digit];
    const uint inList = digit < call.digits ? call.digitTotals.at[digit] : 0;
    const uint inEarlierBlocks = digit < call.digits ? call.histograms.at[digit * blocks + block] : 0;
    uint blockTotal;
    uint listTotal;
    uint place = soFar.x + exclusiveSum(inBlock, blockTotal);
    blockToList[digit] = soFar.y + exclusiveSum(inList, listTotal) + inEarlierBlocks - place;
    [[unroll]] for (uint subgroup = 0; subgroup < kSubgroups; ++subgroup) {
      const uint own = places[subgroup][digit];
      places[subgroup][digit] = place;
      place += own;
    }
    soFar += uvec2(blockTotal, listTotal);
  }
  return soFar;
}

// In the last pass over the entries, those of one bin lie together in the sorted block. The two ends of that run extend
// the bin's range. `to` is where the entry at `place` goes in the list.
void extendRange(uint key, uint place, uint inBlock, uint to) {
  if (place == 0 || sortedBlock[place - 1].x != key) atomicMax(call.ranges.at[rangeOf(key)], ~to);
  if (place + 1 == inBlock || sortedBlock[place + 1].x != key) atomicMax(call.ranges.at[rangeOf(key) + 1], to + 1);
}

void main() {
  const uint count = keyCount();
  const uint blocks = divideUp(count, kKeysPerBlock);
  const uvec2 scale = digitScale();
  const uint block = blockIndex();
  if (block >= blocks) return;
  // A subgroup takes consecutive keys, which keeps the sort stable.
  const uint first = block * kKeysPerBlock + gl_SubgroupID * kLanes * kKeysPerThread + gl_SubgroupInvocationID;
  uvec2 items[kKeysPerThread];
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i) {
    items[i] = first + i * kLanes < count ? call.from.at[first + i * kLanes] : uvec2(kNone);
  }
  for (uint digit = gl_SubgroupInvocationID; digit < kDigits; digit += kLanes) places[gl_SubgroupID][digit] = 0;
  subgroupBarrier();
  uint ranks[kKeysPerThread];
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i) {
    ranks[i] = rankInSubgroup(items[i].x != kNone, digitOf(keyOfItem(items[i]), scale));
  }
  barrier();
  const uvec2 kept = findPlaces(block, blocks);
  if (block == 0 && threadIndex() == 0 && !isNull(call.kept)) setCount(call.kept, kept.y, kKeysPerBlock);
  barrier();
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i) {
    if (items[i].x != kNone)
      sortedBlock[places[gl_SubgroupID][digitOf(keyOfItem(items[i]), scale)] + ranks[i]] = items[i];
  }
  barrier();
  for (uint place = threadIndex(); place < kept.x; place += kThreads) {
    uvec2 item = sortedBlock[place];
    const uint to = blockToList[digitOf(keyOfItem(item), scale)] + place;
    if (!isNull(call.records)) item.x = call.records.at[2 * withoutView(item.y) + 1].y;
    call.to.at[to] = item;
    if (!isNull(call.ranges)) extendRange(item.x, place, kept.x, to);
  }
}
