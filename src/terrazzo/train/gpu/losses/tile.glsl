// What the kernels of the losses share: their tile of pixels, and the photograph.
#include "terrazzo/train/gpu/losses/workgroup_sum.glsl"

TERRAZZO_CALL(LossCall);

const uint kTilePixels = kLossTileWidth * kLossTileHeight;

uvec2 tileCorner() { return gl_WorkGroupID.xy * uvec2(kLossTileWidth, kLossTileHeight); }
uvec2 pixelOfTile(uint nth) { return tileCorner() + uvec2(nth % kLossTileWidth, nth / kLossTileWidth); }
bool isInside(uvec2 pixel) { return all(lessThan(pixel, pass.size)); }

// Returns the mask's value, or 0 outside the picture.
uint maskAt(uvec2 pixel) {
  if (!isInside(pixel)) return 0;
  if (isNull(call.mask)) return kMaskNear;
  const uint at = pixelIndex(pixel);
  return bitfieldExtract(call.mask.at[at / 4], int(at % 4 * 8), 8);
}

bool isKept(uvec2 pixel) { return maskAt(pixel) > (call.coverageWeight > 0 ? kMaskMaybeFar : 0); }

// The sum and the difference of the frame and the photograph, both over the background.
struct Comparison {
  vec3 sum;
  vec3 difference;
};

// Where the mask ignores a pixel, both images count as black.
Comparison compareAt(uvec2 pixel) {
  if (!isKept(pixel)) return Comparison(vec3(0), vec3(0));
  const vec4 photo = unpackUnorm4x8(call.photo.at[pixelIndex(pixel)]);
  const vec4 drawn = pass.floatColor.at[pixelIndex(pixel)];
  const vec3 difference = drawn.rgb * call.gain - photo.rgb * photo.a + call.background * (photo.a - drawn.a);
  return Comparison(2 * mix(call.background, photo.rgb, photo.a) + difference, difference);
}

// All threads of the workgroup must call it together.
void storeTileSums(uint plane, vec4 sums) {
  const vec4 total = workgroupSum(sums);
  if (threadIndex() == 0) call.sums.at[plane * gl_NumWorkGroups.x * gl_NumWorkGroups.y + blockIndex()] = total;
}
