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

// Shades the pieces of a block into sheets, and computes their blending weights. mesh/mesh_bin.h defines both terms.
void resolveBlock(Bin& bin, int block);

// Interpolates the attributes into `fragments`, and the inverse depths into `sheet`.
void interpolateFragments(const SheetPlan& plan, int block, Bin& bin, Fragments& fragments, Sheet& sheet);

// Sets the sheet's alpha. Unless that is all zero, also sets its colour, and its normal if the canvas needs it.
void shadeFragments(const Bin& bin, const MeshDraw& draw, const Fragments& fragments, Sheet& sheet);

// Blends a block's mesh fragments that are in front of the inverse depth `nearness`, and terminates the pixels whose
// depth buffer is in front of it too.
void blendMeshesTo(Bin& bin, int block, float nearness);

// Blends the splats, and the mesh fragments in front of each.
void blendSplats(Bin& bin);

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
