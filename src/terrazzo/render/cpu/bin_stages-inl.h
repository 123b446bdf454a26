// The stages of drawBin(), one a file, which call each other within one instruction set.
#if defined(TERRAZZO_BIN_STAGES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_BIN_STAGES_INL_H
#undef TERRAZZO_BIN_STAGES_INL_H
#else
#define TERRAZZO_BIN_STAGES_INL_H
#endif

#include "terrazzo/render/cpu/draw_bin.h"
#include "terrazzo/render/cpu/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

// Lists each block's pieces, and finds the nearest opaque one at each sample.
void rasterizeTriangles(Bin& bin);

// Turns the pieces of a block into sheets, with their weights.
void resolveBlock(Bin& bin, int block);

// Gives the sheet its alpha and, unless that is all zero, its colour and the normal that the canvas may need.
void shadeFragments(const Bin& bin, const MeshDraw& draw, const Fragments& fragments, Sheet& sheet);

// Blends the mesh fragments of a block that are nearer than `nearness`.
void blendMeshesTo(Bin& bin, int block, float nearness);

// Blends the splats, and the mesh fragments in front of each.
void blendSplats(Bin& bin);

TERRAZZO_LANEWISE Floats valueOf(const Plane& plane, const Floats& x, const Floats& y) {
  return plane.x * x + (plane.y * y + plane.constant);
}

// The corner of each pixel of a block, measured from the triangle's origin.
struct PixelCorners {
  Floats x;
  Floats y;

  TERRAZZO_LANEWISE PixelCorners(const BinTriangle& triangle, unsigned block)
      : x(Floats(kPixelColumns) +
          static_cast<float>((static_cast<int>(block % kBlocksAcross) - triangle.blocks.left) * kBlockSide)),
        y(Floats(kPixelRows) +
          static_cast<float>((static_cast<int>(block / kBlocksAcross) - triangle.blocks.top) * kBlockSide)) {}

  TERRAZZO_LANEWISE Floats atSample(const Plane& plane, int sample) const {
    return valueOf(plane, x + static_cast<float>(kSampleX[sample]), y + static_cast<float>(kSampleY[sample]));
  }
};

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
