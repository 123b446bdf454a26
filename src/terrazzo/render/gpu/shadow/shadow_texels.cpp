#include "terrazzo/render/gpu/shadow/shadow_texels.h"

#include "terrazzo/render/gpu/stages.h"

namespace terrazzo::gpu {

ShadowTexels::ShadowTexels(const ShadowPlan& plan, Gpu& gpu, DerivedCache& cache) {
  const ShadowProjection& map = plan.projection;
  texels = gpu.memory().onDevice(sizeof(uvec2) * map.firsts[map.levels], "a shadow map");
  if (!plan.solidAmongSplats.empty()) underSplats = gpu.memory().onDevice(sizeof(uint) * map.firsts[1], "a shadow map");
  const auto add = [&](const std::vector<Instance>& casters, uint adds, bool completesTexels) {
    if (casters.empty()) return;
    PassPlan pass = planPass(plan.passOver(casters), {.depth = adds != kSplatShadows}, gpu, cache);
    pass.packing = {texels.address, &casters == &plan.glass ? 0 : underSplats.address,
                    static_cast<float>(map.firstDepth), static_cast<float>(map.stepsPerUnit), adds};
    const auto addressOf = [&](int level) { return texels.address + sizeof(uvec2) * map.firsts[level]; };
    for (int level = 1; completesTexels && level < map.levels; ++level)
      pass.reductions.push_back({addressOf(level - 1), addressOf(level), map.sizeOf(level - 1), map.sizeOf(level)});
    pass.held.insert(pass.held.end(), {texels.owner, underSplats.owner});
    passes.push_back(std::make_shared<const PassPlan>(std::move(pass)));
  };
  add(plan.glass, kFirstLayer, plan.solid.empty());
  add(plan.solid, plan.glass.empty() ? kFirstLayer : kSecondLayer, true);
  add(plan.solidAmongSplats, kSplatShadows, false);
}

void packShadow(Recorder& recorder) {
  recorder.barrier(Barrier::Shaders);
  recorder.run(Kernel{"pack_shadow"}, *recorder.plan.packing, recorder.rowsOfPixels());
  for (const ReduceShadowCall& level : recorder.plan.reductions) {
    recorder.barrier(Barrier::Shaders);
    recorder.run(Kernel{"reduce_shadow"}, level, uvec2(blocksOf(level.toSize.x, recorder.threads()), level.toSize.y));
  }
}

}  // namespace terrazzo::gpu
