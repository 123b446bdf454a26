// Dispatches blend.comp, which alpha-blends each bin's sorted splats with the mesh fragments.
#include <cassert>

#include "terrazzo/render/gpu/stages.h"

namespace terrazzo::gpu {

uint blendRows(const Recorder& recorder) { return std::max(kBlockHeight, recorder.lanes() / kBlockWidth); }

void blend(Recorder& recorder, Address entries) {
  assert(recorder.data.binRanges != 0 && "call makeRoomForBins() before blend()");
  constexpr Kernel kBlend{"blend",
                          kWithCurvedLens | kWithSurfaces | kWithTriangleSplats | kWithMeshes | kWithPlanes |
                              kWithShadows | kWithManyViews | kWithFloatColors,
                          Kernel::Threads::OneSubgroup};
  const uvec2 size = recorder.data.size;
  recorder.barrier(Barrier::Shaders);
  recorder.run(kBlend, BlendCall{entries},
               recorder.forEachView({blocksOf(size.x, kBlockWidth), blocksOf(size.y, blendRows(recorder))}));
}

}  // namespace terrazzo::gpu
