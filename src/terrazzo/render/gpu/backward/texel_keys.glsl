// A texel's key holds a pixel in its low bits, and above them how much of the texel that pixel reads. So the greatest
// key has the pixel nearest to the texel's middle.

int pixelBits() { return findMSB(pass.size.x * pass.size.y) + 1; }

// The result is never 0.
uint keyOfTap(uvec2 pixel, float weight) {
  const int bits = pixelBits();
  return uint(min(weight, 0.999) * float(1U << min(32 - bits, 16))) << bits | (pixelIndex(pixel) + 1);
}

uvec2 pixelOfKey(uint key) {
  const uint index = bitfieldExtract(key, 0, pixelBits()) - 1;
  return uvec2(index % pass.size.x, index / pass.size.x);
}
