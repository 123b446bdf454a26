// The stages of drawBin(), one a file, which call each other within one instruction set.
#if defined(TERRAZZO_BIN_STAGES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_BIN_STAGES_INL_H
#undef TERRAZZO_BIN_STAGES_INL_H
#else
#define TERRAZZO_BIN_STAGES_INL_H
#endif

#include "terrazzo/render/cpu/blend/draw_bin.h"
#include "terrazzo/render/cpu/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

void loadBinRays(Bin& bin);

// Reads the pass's depth buffer in a block; 0 where it has nothing.
void loadDepthBuffer(const Bin& bin, int block, FloatLanes& nearness);

// Lists each block's pieces, and finds the nearest opaque one at each sample.
void rasterizeTriangles(Bin& bin);

// Turns the pieces of a block into sheets, with their weights.
void resolveBlock(Bin& bin, int block);

// Gives the shader its input, and the sheet its nearness.
void interpolateFragments(const SheetPlan& plan, int block, Bin& bin, Fragments& fragments, Sheet& sheet);

// Gives the sheet its alpha and, unless that is all zero, its colour and the normal that the canvas may need.
void shadeFragments(const Bin& bin, const MeshDraw& draw, const Fragments& fragments, Sheet& sheet);

// Blends the mesh fragments of a block that are nearer than `nearness`, and ends the pixels whose depth buffer is.
void blendMeshesTo(Bin& bin, int block, float nearness);

// Blends the splats, and the mesh fragments in front of each.
void blendSplats(Bin& bin);

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
