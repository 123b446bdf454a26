// The layout of models in the device's memory.
#ifndef TERRAZZO_GPU_MODELS_H
#define TERRAZZO_GPU_MODELS_H

#include "terrazzo/render/gpu/layout/types.h"

TERRAZZO_BEGIN_LAYOUT

// A group of splats is a run of planes, and a plane has 16 bytes for each splat, so a subgroup reads whole cache lines.
//
//   plane  Gaussian                        triangle splat
//   0      position, log2 opacity          the same
//   1      xx, yx, yy, zx of its factor    first arm, sigma
//   2      zy, zz, unused, index in file   second arm, index in file
//   3...   SH as half floats, by coefficient and then channel
const uint kGroupSize = 16;
const uint kShapePlanes = 3;
const uint kHalvesPerPlane = 8;

// An anchor, in group order. Its row of features stays in file order.
struct AnchorSlot {
  vec3 position;
  float reach;
  float level;  // in an empty slot, a level too fine ever to be visible
  uint row;
};
TERRAZZO_READ_ONLY_ARRAY(AnchorSlots, AnchorSlot, 8);

// See PackedBinding.
struct BindingData {
  Uints firstTerms;  // each group's first term, and then the end of the last
  Uints vertices;    // each term's proxy vertex
  Uints weights;     // 16 bits for each splat of the group, for each term
  Floats offsets;    // by group, then axis, then splat
};

const uint kWrapRepeat = 0;
const uint kWrapMirror = 2;
const uint kMipOffsets = 16;

struct TextureData {
  Uints texels;  // where each of kMipOffsets levels starts, and then the texels; null for no texture
  uvec2 size;
  uint levels;
  uint wrapU;
  uint wrapV;
  uint nearest;
  uint uvSet;
  uint unused;
  mat3x2 imageFromUv;
};

// See TexelLayout.
struct TexelFace {
  uint firstPoint;
  float columns;
  float rows;
  float apexShare;
  mat3x2 corners;  // their places in the grid
};
TERRAZZO_READ_ONLY_ARRAY(TexelFaces, TexelFace, 8);

// In training, the device may hold only some pages of an SH texture.
const uint kTexelsPerPage = 1024;

struct ShTextureData {
  Uints points;
  Uvec4s blends;
  Uints halves;
  Uints pageSlots;   // where each page is in `halves`, or kNone; null if the texture is whole
  Uints pagesRead;   // with pageSlots: set to 1 for each page that a pixel reads
  TexelFaces faces;  // null for a mesh without an SH texture
  Mat3s turns;       // see texturedFromCurrent(); null while the mesh is as it was textured
  uint coefficients;
  uint ewa;
};

// In the order of texturesOf().
const uint kBaseColorTexture = 0;
const uint kMetallicRoughnessTexture = 1;
const uint kNormalTexture = 2;
const uint kOcclusionTexture = 3;
const uint kEmissiveTexture = 4;
const uint kTextures = 5;

const uint kShadingLit = 0;
const uint kShadingStored = 2;
const uint kAlphaOpaque = 0;
const uint kAlphaMask = 1;

// The attributes and the material of a mesh, which only shading reads. An array that the mesh lacks is null.
struct MeshLook {
  Vec3s normals;
  Vec2s firstUvs;
  Vec2s secondUvs;
  Vec4s colors;
  Vec4s faceColors;
  ShTextureData shTexture;
  TextureData textures[kTextures];
  vec4 baseColor;
  vec3 emissive;
  float metallic;
  float roughness;
  float normalScale;
  float occlusionStrength;
  float alphaCutoff;
  uint shading;
  uint alphaMode;
  uint edgesOnly;
  float refractionIndex;
  float transmission;
  uint unused;
};
TERRAZZO_POINTER(MeshLookPointer, MeshLook);

TERRAZZO_END_LAYOUT

#endif
