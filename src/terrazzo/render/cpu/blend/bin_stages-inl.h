// Declares the stages of drawBin(). They are in separate files, and call each other within one instruction set.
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

// Reads the inverse depth of the pass's depth buffer in a block. It is 0 where the buffer hides nothing.
void loadDepthBuffer(const Bin& bin, int block, FloatLanes& nearness);

// Lists each block's pieces, and finds the nearest opaque one at each sample.
void rasterizeTriangles(Bin& bin);

// Shades the pieces of a block into sheets, and makes a stop of each. mesh/mesh_bin.h defines these terms.
// Call lightSurfaces() before reading the stops' colours.
void resolveBlock(Bin& bin, int block);

// Interpolates the attributes into `fragments`, and the inverse depths into `sheet`.
void interpolateFragments(const SheetPlan& plan, int block, Bin& bin, Fragments& fragments, Sheet& sheet);

// Sets the sheet's alpha. Unless that is all zero, also sets its colour or queues its surface for lightSurfaces(), and
// sets its normal if the canvas needs it.
void shadeFragments(Bin& bin, const MeshDraw& draw, const Fragments& fragments, Sheet& sheet);

// Lights the queued surfaces, and gives their stops their colours.
void lightSurfaces(Bin& bin);

// Blends a block's mesh fragments that are in front of `depth`. No later splat may lie in front of them, so this is for
// splats without planes.
void blendMeshesTo(Bin& bin, int block, float depth);

// Blends all that is left of the mesh fragments in a row of blocks, after its splats.
void finishMeshes(Bin& bin, int row);

// Blends the splats, and takes their light from the mesh fragments behind them.
void blendSplats(Bin& bin);

// Darkens the splats in a row of blocks by the shadows at their receivers. Call it before finishMeshes().
void shadeSplats(Bin& bin, int row);

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
