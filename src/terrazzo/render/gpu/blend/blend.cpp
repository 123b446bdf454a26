// Dispatches blend.comp, which alpha-blends each bin's sorted splats with the mesh fragments.
#include <cassert>

#include "terrazzo/render/gpu/stages.h"

namespace terrazzo::gpu {

uint blendRows(const Recorder& recorder) { return TERRAZZO_BLEND_ROWS(recorder.lanes()); }

uint backwardRows(const Recorder& recorder) { return TERRAZZO_BACKWARD_ROWS(recorder.lanes()); }

void blend(Recorder& recorder, Address entries) {
  assert(recorder.data.binRanges != 0 && "call makeRoomForBins() before blend()");
  constexpr Kernel kBlend{"blend",
                          kWithCurvedLens | kWithSurfaces | kWithTriangleSplats | kWithMeshes | kWithPlanes |
                              kWithShadows | kWithManyViews | kWithFloatColors,
                          Kernel::Threads::OneSubgroup};
  recorder.barrier(Barrier::Shaders);
  recorder.run(kBlend, BlendCall{entries}, recorder.forEachView(recorder.blocksOfPixels(blendRows(recorder))));
}

}  // namespace terrazzo::gpu
