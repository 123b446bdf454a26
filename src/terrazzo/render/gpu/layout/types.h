// The basic types that the host and the shaders share. The headers of this folder are both C++ and GLSL, so the two
// cannot disagree on a layout. Shaders use the scalar block layout, which matches C++ if a struct's pointers come first
// and its size is a multiple of 8.
#ifndef TERRAZZO_GPU_TYPES_H
#define TERRAZZO_GPU_TYPES_H

#ifdef __cplusplus

#include <cstdint>

#include "terrazzo/core/maths.h"

// The host sees a pointer into the device's memory as a number.
// NOLINTBEGIN(bugprone-macro-parentheses): the name of a type takes none.
#define TERRAZZO_ARRAY(Name, Element, alignment) using Name = Address
#define TERRAZZO_READ_ONLY_ARRAY(Name, Element, alignment) using Name = Address
#define TERRAZZO_POINTER(Name, Target) using Name = Address
// NOLINTEND(bugprone-macro-parentheses)
#define TERRAZZO_BEGIN_LAYOUT namespace terrazzo::gpu {
#define TERRAZZO_END_LAYOUT }

namespace terrazzo::gpu {

using Address = uint64_t;
using uint = uint32_t;
using glm::ivec2, glm::mat3, glm::mat3x2, glm::mat4x3, glm::uvec2, glm::vec2, glm::vec3, glm::vec4;

}  // namespace terrazzo::gpu

#else

// clang-format off
#define TERRAZZO_REFERENCE(alignment) layout(buffer_reference, scalar, buffer_reference_align = alignment)
// NOLINTBEGIN(bugprone-macro-parentheses): the name of a type takes none.
#define TERRAZZO_ARRAY(Name, Element, alignment) TERRAZZO_REFERENCE(alignment) buffer Name { Element at[]; }
#define TERRAZZO_READ_ONLY_ARRAY(Name, Element, alignment) \
  TERRAZZO_REFERENCE(alignment) readonly buffer Name { Element at[]; }
#define TERRAZZO_POINTER(Name, Target) TERRAZZO_REFERENCE(8) buffer Name { Target value; }
// NOLINTEND(bugprone-macro-parentheses)
#define TERRAZZO_BEGIN_LAYOUT
#define TERRAZZO_END_LAYOUT
#define isNull(pointer) (uvec2(pointer) == uvec2(0))
// clang-format on

#endif

TERRAZZO_BEGIN_LAYOUT

// The number is the alignment of the array's start. It is never under 8, since glslang 11 takes it for that of the
// pointer too.
TERRAZZO_ARRAY(Ints, int, 8);
TERRAZZO_ARRAY(Uints, uint, 8);
TERRAZZO_ARRAY(Uvec2s, uvec2, 8);
TERRAZZO_ARRAY(Uvec4s, uvec4, 16);
TERRAZZO_ARRAY(Floats, float, 8);
TERRAZZO_ARRAY(Vec2s, vec2, 8);
TERRAZZO_ARRAY(Vec3s, vec3, 8);
TERRAZZO_ARRAY(Vec4s, vec4, 16);
TERRAZZO_READ_ONLY_ARRAY(Uvec3s, uvec3, 8);
TERRAZZO_READ_ONLY_ARRAY(Mat3s, mat3, 8);

const uint kNone = 0xFFFFFFFFU;

// Every device can launch this many workgroups in a row. A longer dispatch is folded into rows.
const uint kMostWorkgroups = 65535;

// A kernel is compiled for the features that a pass uses, so that the others cost it no registers.
const uint kWithCurvedLens = 1;
const uint kWithSurfaces = 2;  // a layer other than colour
const uint kWithTriangleSplats = 4;
const uint kWithMeshes = 8;  // or a depth buffer
const uint kWithDeformation = 16;
const uint kWithShTextures = 32;
const uint kWithLearnedTriangles = 64;  // the splats in training are triangles
const uint kWithSolidTriangles = 128;   // and they are drawn as a mesh
const uint kWithPlanes = 256;           // without them, each splat has the depth of its centre
const uint kWithShadows = 512;          // or ambient occlusion
const uint kWithEnvironment = 1024;     // or refraction
const uint kWithManyViews = 2048;       // see ViewData

// These two are for a caller with its own optimizer.
const uint kWithFloatColors = 1 << 14;  // see PassData::splatColors
const uint kWithAbsMeans = 1 << 15;     // see kAbsMeanSums; it needs kWithSurfaces

// The length of a list that the device fills. Its first three fields are the arguments of an indirect dispatch over it.
struct Counter {
  uint workgroups;
  uint rows;
  uint layers;
  uint count;  // it goes on counting when the list is full, so the host learns how much room is needed
  uint capacity;
  uint unused;
};
TERRAZZO_POINTER(CounterPointer, Counter);

TERRAZZO_END_LAYOUT

#endif
