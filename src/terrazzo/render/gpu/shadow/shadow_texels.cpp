#include "terrazzo/render/gpu/shadow/shadow_texels.h"

#include "terrazzo/render/gpu/stages.h"

namespace terrazzo::gpu {

ShadowTexels::ShadowTexels(const ShadowPlan& plan, Gpu& gpu, DerivedCache& cache) {
  const auto add = [&](const std::vector<Instance>& casters, Memory& texels) {
    if (casters.empty()) return;
    const bool onlyReached = texels.size > 0;
    if (!onlyReached) texels = gpu.memory().onDevice(sizeof(uint) * plan.eye.width * plan.eye.height, "a shadow map");
    PassPlan pass = planPass(plan.passOver(casters), {.depth = !onlyReached}, gpu, cache);
    pass.packing = {texels.address, static_cast<float>(plan.firstDepth), static_cast<float>(1 / plan.depthStep),
                    onlyReached};
    pass.held.push_back(texels.owner);
    passes.push_back(std::make_shared<const PassPlan>(std::move(pass)));
  };
  add(plan.glass, glass);
  add(plan.solid, solid);
  add(plan.solidAmongSplats, solid);
}

void packShadow(Recorder& recorder) {
  recorder.barrier(Barrier::Shaders);
  recorder.run(Kernel{"pack_shadow"}, *recorder.plan.packing, recorder.rowsOfPixels());
}

}  // namespace terrazzo::gpu
