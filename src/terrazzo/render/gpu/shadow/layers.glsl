// The layers of a shadow map's texels. See ShadowMap::Texel.

const uint kShadowAlphaSteps = 0xFFFF;

uint shadowLayer(uint depth, uint alpha) { return alpha > 0 ? depth << 16 | alpha : 0; }
