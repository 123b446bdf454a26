// The layout of a pass's lights, with their shadow maps, probes and occlusion volumes.
#ifndef TERRAZZO_GPU_LIGHTS_H
#define TERRAZZO_GPU_LIGHTS_H

#include "terrazzo/render/gpu/layout/models.h"

TERRAZZO_BEGIN_LAYOUT

const uint kShadowLevels = 16;

// See ShadowMap.
struct ShadowMapData {
  Uvec2s texels;
  Uints underSplats;  // these two may be null
  Floats catchers;
  mat4x3 eyeFromCamera;
  ivec2 size;
  ivec2 catcherSize;
  vec2 principal;
  float focal;
  float firstDepth;
  float stepsPerUnit;
  float spread;
  float splatShare;
  float catchDistance;
  uint isPerspective;
  uint levels;
  int firsts[kShadowLevels];
};
TERRAZZO_READ_ONLY_ARRAY(ShadowMaps, ShadowMapData, 8);

// A range of the pass's maps. It is empty for a light without a shadow.
struct ShadowData {
  uint firstMap;
  uint endMap;
  float strength;
};

// See Lights. A directional light has only the first three fields.
struct LightData {
  vec3 direction;  // or the position of a lamp
  vec3 color;
  ShadowData shadow;
  vec3 coneAxis;
  float coneOffset;
  float inverseRange;
};
TERRAZZO_READ_ONLY_ARRAY(LightList, LightData, 8);

const uint kProbeLevels = 6;
const uint kProbeCoefficients = 9;

// See LightProbe.
struct ProbeData {
  Vec4s texels;
  vec3 towardsMain;
  vec3 mainColor;
  vec3 diffuse[kProbeCoefficients];
  int cells[kProbeLevels];
  int firsts[kProbeLevels];
  float unused;
};
TERRAZZO_READ_ONLY_ARRAY(Probes, ProbeData, 8);

// See Lights::Occlusion.
struct OcclusionData {
  Vec4s cells;
  mat3 rotation;
  vec3 offset;
  vec3 size;
  float cellsPerUnit;
};
TERRAZZO_READ_ONLY_ARRAY(OcclusionVolumes, OcclusionData, 8);

// What a pass has of them.
struct LightingData {
  LightList list;  // the directional lights, and then the lamps
  ShadowMaps maps;
  OcclusionVolumes volumes;
  Probes probes;
  TextureData behindGlass;
  uint directionalCount;
  uint count;
  uint volumeCount;
  float occlusionStrength;
  vec3 ambient;
  vec3 environmentColor;
  mat3 probeFromCamera;
  ShadowData environmentShadow;
  vec3 up;
  float unused;
};

TERRAZZO_END_LAYOUT

#endif
