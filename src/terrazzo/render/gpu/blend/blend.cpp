#include "terrazzo/render/gpu/stages.h"

namespace terrazzo::gpu {

void blend(Recorder& recorder, Address entries) {
  constexpr Kernel kBlend{"blend", kWithCurvedLens | kWithSurfaces | kWithTriangleSplats | kWithMeshes, Kernel::Threads::OneSubgroup};
  const uvec2 size = recorder.data.size;
  const uint rows = std::max(kBlockHeight, recorder.lanes() / kBlockWidth);
  recorder.barrier(Barrier::Shaders);
  recorder.run(kBlend, BlendCall{entries}, uvec2(blocksOf(size.x, kBlockWidth), blocksOf(size.y, rows)));
}

}  // namespace terrazzo::gpu
