// Blurs a tile by SSIM's window, along rows and then down columns. A thread makes several neighbouring results from
// one run of reads. The kernel keeps the tile and its margin in shared memory, and defines sourceAt() to read them.

const uint kTaps = 2 * kWindowRadius + 1;
const uint kSourceWidth = kLossTileWidth + kTaps - 1;
const uint kSourceHeight = kLossTileHeight + kTaps - 1;
const uint kSourcePitch = kSourceWidth + 1;  // an odd pitch puts the values of a column in different banks
const uint kPixelPairs = kTilePixels / 2;

vec4 sourceAt(uint index);

shared vec4 blurredRows[kSourceHeight][kLossTileWidth + 1];

// Left of the picture and above it, the result wraps around to far outside.
uvec2 pixelOfSource(uint nth) { return tileCorner() + uvec2(nth % kSourceWidth, nth / kSourceWidth) - kWindowRadius; }
uint indexOfSource(uint nth) { return nth / kSourceWidth * kSourcePitch + nth % kSourceWidth; }

// A Gaussian of deviation 1.5.
float weightOfTap(uint tap) {
  const float offset = float(tap) - kWindowRadius;
  return 0.266011725 * exp(-offset * offset / 4.5);
}

// All threads of the workgroup must call it together, once they have written the source.
void blurRows() {
  const uint kRun = 4;
  barrier();
  for (uint run = threadIndex(); run < kSourceHeight * kLossTileWidth / kRun; run += kThreads) {
    const uint row = run % kSourceHeight;
    const uint first = run / kSourceHeight * kRun;
    mat4 sums = mat4(0);
    [[unroll]] for (uint i = 0; i < kTaps + kRun - 1; ++i) {
      const vec4 value = sourceAt(row * kSourcePitch + first + i);
      [[unroll]] for (uint nth = 0; nth < kRun; ++nth) {
        if (i - nth < kTaps) sums[nth] += weightOfTap(i - nth) * value;
      }
    }
    [[unroll]] for (uint nth = 0; nth < kRun; ++nth)
      blurredRows[row][first + nth] = sums[nth];
  }
  barrier();
}

// A pair is two pixels of the tile, one above the other.
uvec2 placeOfPair(uint pair) { return uvec2(pair % kLossTileWidth, pair / kLossTileWidth * 2); }

mat2x4 blurColumn(uint pair) {
  const uvec2 place = placeOfPair(pair);
  mat2x4 sums = mat2x4(0);
  [[unroll]] for (uint i = 0; i <= kTaps; ++i) {
    const vec4 value = blurredRows[place.y + i][place.x];
    if (i < kTaps) sums[0] += weightOfTap(i) * value;
    if (i > 0) sums[1] += weightOfTap(i - 1) * value;
  }
  return sums;
}

uint slopeIndex(uint channel, uint term, uvec2 pixel) {
  return (3 * channel + term) * pass.size.x * pass.size.y + pixelIndex(pixel);
}
